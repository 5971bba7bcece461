package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A toy is a small data set with its truth.
type toy struct {
	views         []*mat.Dense
	labels, truth []int
}

// newToy draws rows of the given classes, with one view per width. Classes lie
// apart by about gap standard deviations in each feature. One row in five has a
// label and, given several views, every other row lacks one.
func newToy(rows, classes int, gap float64, widths ...int) *toy {
	random := rand.New(rand.NewPCG(1, uint64(rows)))
	d := &toy{labels: make([]int, rows), truth: make([]int, rows)}
	for i := range rows {
		if d.truth[i], d.labels[i] = i%classes, NoLabel; i/classes%5 == 0 {
			d.labels[i] = d.truth[i]
		}
	}
	for _, width := range widths {
		centres, x := mat.NewDense(classes, width, nil), mat.NewDense(rows, width, nil)
		centres.Apply(func(int, int, float64) float64 { return gap * random.NormFloat64() }, centres)
		x.Apply(func(i, j int, _ float64) float64 { return centres.At(d.truth[i], j) + random.NormFloat64() }, x)
		d.views = append(d.views, x)
	}
	for i := range rows {
		if v := random.IntN(2 * len(widths)); v < len(widths) && len(widths) > 1 {
			d.lose(v, i)
		}
	}
	return d
}

func (d *toy) lose(view, row int) {
	x := d.views[view].RawRowView(row)
	for j := range x {
		x[j] = math.NaN()
	}
}

// edit replaces each value that is present in a view.
func (d *toy) edit(view int, with func(i, j int, v float64) float64) {
	d.views[view].Apply(func(i, j int, v float64) float64 {
		if math.IsNaN(v) {
			return v
		}
		return with(i, j, v)
	}, d.views[view])
}

func (d *toy) matrices() (views []mat.Matrix) {
	for _, x := range d.views {
		views = append(views, x)
	}
	return views
}

// fit fits the toy and checks that every row's scores are a distribution.
func (d *toy) fit(t testing.TB, options Options) *Result {
	t.Helper()
	r, err := Fit(t.Context(), d.matrices(), d.labels, options)
	if err != nil {
		t.Fatal(err)
	}
	for i, label := range r.Labels {
		scores := r.Scores.RawRowView(i)
		if label != NoLabel && !(math.Abs(sum(scores)-1) < 1e-9 && slices.Min(scores) >= 0 && r.Confidence[i] >= 0 && r.Confidence[i] <= 1) {
			t.Fatalf("row %d has scores %v and confidence %v", i, scores, r.Confidence[i])
		}
	}
	for _, it := range r.History {
		if total := it.Objective() + it.Change; math.IsNaN(total) || math.IsInf(total, 0) {
			t.Fatalf("an iteration is recorded as %+v", it)
		}
	}
	return r
}

// accuracy returns the share of unlabelled rows that r has right.
func (d *toy) accuracy(r *Result) float64 {
	var right, all float64
	for i, label := range d.labels {
		if label == NoLabel {
			if all++; r.Labels[i] == d.truth[i] {
				right++
			}
		}
	}
	return right / all
}

// start returns the toy's solver just before its main loop.
func (d *toy) start(t testing.TB, settings Settings) *solver {
	t.Helper()
	p, err := Prepare(t.Context(), d.matrices(), Options{Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	s, err := p.newSolver(t.Context(), d.labels, settings)
	if err != nil {
		t.Fatal(err)
	}
	toySteps(t, s.placeRules, s.firstLabels)
	return s
}

func toySteps(t testing.TB, steps ...func() error) {
	t.Helper()
	for _, step := range steps {
		if err := step(); err != nil {
			t.Fatal(err)
		}
	}
}
