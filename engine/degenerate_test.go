package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// toyWarned reports whether some warning has the given words.
func toyWarned(r *Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func (d *toy) keepLabels(keep func(i int) bool) {
	for i := range d.Labels {
		if !keep(i) {
			d.Labels[i] = NoLabel
		}
	}
}

func TestAwkwardDataGivesValidScores(t *testing.T) {
	for name, c := range map[string]struct {
		rows, width int
		spoil       func(d *toy)
		rules       int
		accuracy    float64 // the least, under the default preset
		warning     string
	}{
		"constant column": {accuracy: 0.9, spoil: func(d *toy) {
			d.Edit(0, func(_, j int, v float64) float64 { return v * float64(j) })
		}},
		"constant view": {accuracy: 0.7, warning: "is constant", spoil: func(d *toy) {
			d.Edit(0, func(int, int, float64) float64 { return 7 })
		}},
		"every view constant": {warning: "is constant", spoil: func(d *toy) {
			for v := range d.Views {
				d.Edit(v, func(int, int, float64) float64 { return 7 })
			}
		}},
		"500 identical rows": {rows: 750, accuracy: 0.4, spoil: func(d *toy) {
			for v := range d.Views {
				d.Edit(v, func(i, _ int, x float64) float64 { return x * float64(i/500) })
			}
		}},
		"2000 features": {rows: 60, width: 2000, accuracy: 0.9},
		"huge values": {accuracy: 0.9, spoil: func(d *toy) {
			d.Edit(0, func(_, _ int, v float64) float64 { return v * 1e307 })
		}},
		"subnormal values": {accuracy: 0.7, spoil: func(d *toy) {
			d.Edit(0, func(_, _ int, v float64) float64 { return v * 1e-320 })
		}},
		"one wild value": {accuracy: 0.9, spoil: func(d *toy) { d.Views[0].SetRow(4, []float64{1e12, 0, 0, 0, 0}) }},
		"one label per class": {accuracy: 0.85, warning: "uncalibrated", spoil: func(d *toy) {
			d.keepLabels(func(i int) bool { return i < 3 })
		}},
		"every row labelled": {spoil: func(d *toy) { copy(d.Labels, d.Truth) }},
		"a cluster with no label": {accuracy: 0.5, warning: "never predicted", spoil: func(d *toy) {
			d.keepLabels(func(i int) bool { return d.Truth[i] != 1 })
		}},
		"a view that no labelled row has": {accuracy: 0.7, spoil: func(d *toy) {
			d.keepLabels(func(i int) bool { return preprocess.HasView(d.Views[1].RawRowView(i)) })
			for i, label := range d.Labels {
				if label != NoLabel {
					d.Lose(0, i)
				}
			}
		}},
		"a view that one row has": {spoil: func(d *toy) {
			for i := range d.Labels {
				d.Lose(0, i)
			}
			d.Views[0].SetRow(7, []float64{1, 2, 3, 4, 5})
		}},
		"views that no row shares": {warning: "share no view", spoil: func(d *toy) {
			for i := range d.Labels {
				if preprocess.HasView(d.Views[0].RawRowView(i)) {
					d.Lose(1, i)
				}
			}
		}},
		"more rules than distinct rows": {rules: 50, accuracy: 0.99, spoil: func(d *toy) {
			for v := range d.Views {
				d.Edit(v, func(i, j int, _ float64) float64 { return float64(d.Truth[i] * (j + 1)) })
			}
		}},
		"fewer rows than neighbours": {rows: 4},
	} {
		for _, preset := range []string{"default", "paper"} {
			t.Run(name+"/"+preset, func(t *testing.T) {
				t.Parallel()
				rows := c.rows
				if rows == 0 {
					rows = 150
				}
				d := newToy(rows, 3, 2, max(c.width, 5), 10)
				if c.spoil != nil {
					c.spoil(d)
				}
				r := d.fit(t, Options{Settings: Settings{Preset: preset, Rules: c.rules, Iterations: 4}, Impute: true})
				if got := d.accuracy(r); preset == "default" && (got < c.accuracy || c.warning != "" && !toyWarned(r, c.warning)) {
					t.Errorf("accuracy %.3f and warnings %q; want at least %v and %q", got, r.Warnings, c.accuracy, c.warning)
				}
			})
		}
	}
}

func TestExtremeSettingsGiveValidScores(t *testing.T) {
	zero, huge := new(0.0), new(maxWeight)
	for name, s := range map[string]Settings{
		"all zero":   {Beta1: zero, Beta2: zero, Beta3: zero, Beta4: zero, Beta5: zero, Anchor: zero, LabelWeight: zero},
		"all huge":   {Beta1: huge, Beta2: huge, Beta3: huge, Beta4: huge, Beta5: huge, Anchor: huge},
		"huge beta3": {Beta3: huge, Beta1: zero},
		"huge beta4": {Beta4: huge},
		"huge beta5": {Beta5: huge, Beta2: zero},
		"narrow":     {Width: minWidth, Rules: 30, Beta1: zero},
		"wide":       {Width: maxWeight, Rules: 30, Beta1: zero},
		"one rule":   {Rules: 1, Neighbours: 1, Power: maxPower},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			newToy(90, 3, 2, 5, 4).fit(t, Options{Settings: s})
		})
	}
}

func TestUnitsOfAViewDoNotMatter(t *testing.T) {
	d := newToy(150, 3, 1, 5, 4)
	want := d.fit(t, Options{Settings: Settings{Beta3: new(0.0)}}) // rounding would settle the ties in Z differently
	d.Edit(0, func(_, _ int, v float64) float64 { return 1e9 + 1e6*v })
	if got := d.fit(t, Options{Settings: want.Settings}); !mat.EqualApprox(got.Scores, want.Scores, 1e-6) {
		t.Error("scaling and shifting a view changed the scores")
	}
}

func TestGapsAreReported(t *testing.T) {
	d := newToy(150, 3, 2, 5, 4)
	d.Views[0].SetRow(3, []float64{1, math.NaN(), math.NaN(), 1, 1})
	d.Lose(0, 8)
	d.Lose(1, 8)
	r := d.fit(t, Options{})
	if toyWarned(r, "missing cells") || !toyWarned(r, "no prediction: 1") {
		t.Errorf("warnings: %q", r.Warnings)
	}
	if r.Labels[8] != NoLabel || compute.Sum(r.Scores.RawRowView(8)) != 0 || r.Confidence[8] != 0 || slices.Contains(r.LabelNext, 8) {
		t.Errorf("the row with no view has label %d and scores %v", r.Labels[8], r.Scores.RawRowView(8))
	}
	if got := d.accuracy(r); got < 0.9 {
		t.Errorf("accuracy is %.3f: are the rows after the gap shifted?", got)
	}
}

func TestBadInputIsRefusedWithItsCause(t *testing.T) {
	type call struct {
		views   []mat.Matrix
		labels  []int
		options Options
	}
	for want, spoil := range map[string]func(c *call){
		"no views":         func(c *call) { c.views = nil },
		`"view2" is nil`:   func(c *call) { c.views[1] = (*mat.Dense)(nil) },
		`"view2" is empty`: func(c *call) { c.views[1] = new(mat.Dense) },
		"has 29 rows but":  func(c *call) { c.views[1] = mat.NewDense(29, 2, nil) },
		`row 5 (from 0), feature "x2": the value is infinite`: func(c *call) { c.views[0].(*mat.Dense).Set(5, 1, math.Inf(-1)) },
		"missing from every row":                              func(c *call) { c.views[1] = mat.NewDense(30, 1, slices.Repeat([]float64{math.NaN()}, 30)) },
		"29 labels for 30 rows":                               func(c *call) { c.labels = c.labels[1:] },
		"no row has a label":                                  func(c *call) { c.labels = slices.Repeat([]int{NoLabel}, 30) },
		"single class":                                        func(c *call) { c.labels = slices.Repeat([]int{1}, 30) },
		"row 2 (from 0) has label -2":                         func(c *call) { c.labels[2] = -2 },
		"want a class from 0 to 1":                            func(c *call) { c.options.Names.Classes = []string{"a", "b"} },
		`two views are named "a"`:                             func(c *call) { c.options.Names.Views = []string{"a", "a"} },
		"beta4 is NaN":                                        func(c *call) { c.options.Beta4 = new(math.NaN()) },
		`preset is "fast"`:                                    func(c *call) { c.options.Preset = "fast" },
		"2 shares, but there are 3":                           func(c *call) { c.options.Shares = []float64{1, 1} },
		"no share to any":                                     func(c *call) { c.options.Shares = []float64{0, 0, 0} },
		"1 rule bases, but the number":                        func(c *call) { c.options.Bases = []Base{{4, 1, 1}} },
		ErrMemory.Error():                                     func(c *call) { c.options.MaxMemory = 1000 },
	} {
		d := newToy(30, 3, 2, 3, 2)
		c := call{views: d.Matrices(), labels: d.Labels}
		spoil(&c)
		if _, err := Fit(t.Context(), c.views, c.labels, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
