package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// compact teaches a compact model, and checks what holds for every one.
func (d *toy) compact(t *testing.T, r *Result, options CompactOptions) *Compacted {
	t.Helper()
	c, err := Compact(t.Context(), d.Matrices(), d.Labels, r, options)
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := c.Model.Save(&file); err != nil {
		t.Fatal(err)
	}
	loaded, err := Load(&file)
	if err != nil {
		t.Fatal(err)
	}
	description, rules := loaded.Describe(), 0
	if _, err := json.Marshal(description); err != nil || !reflect.DeepEqual(description, c.Model.Describe()) {
		t.Fatalf("the reloaded model differs, or has no JSON: %v", err)
	}
	for _, base := range description.Bases {
		rules += len(base.Rules)
		checkCompactBase(t, base)
	}
	if rules != c.Rules || rules > max(options.Rules, 2*len(description.Classes)*len(d.Views)) || options.Rules > 0 && rules > options.Rules {
		t.Errorf("there are %d rules, said to be %d, under %+v", rules, c.Rules, options)
	}
	for i := 0; i < len(d.Labels); i += len(d.Labels)/50 + 1 {
		e, err := loaded.Explain(d.named(), i)
		if err != nil {
			t.Fatal(err)
		}
		if d.Labels[i] == NoLabel && (e.Label != c.Labels[i] || !r.Far[i] && e.Confidence != c.Confidence[i]) || d.Labels[i] != NoLabel && e.Label != NoLabel && c.Labels[i] != d.Labels[i] {
			t.Errorf("row %d is explained as %d, and labelled %d", i, e.Label, c.Labels[i])
		}
		for class, want := range d.byHand(description, i) {
			byRule, byFeature := 0.0, e.Baseline[class]
			for _, rule := range e.Rules {
				byRule += rule.Contribution[class]
			}
			for _, f := range e.Features {
				byFeature += f.Contribution[class]
			}
			if !(math.Abs(e.Outputs[class]-want)+math.Abs(byRule-want)+math.Abs(byFeature-want) < 1e-9) {
				t.Fatalf("row %d has the output %v, by rule %v, by feature %v, and by hand %v", i, e.Outputs[class], byRule, byFeature, want)
			}
		}
	}
	return c
}

func (d *toy) named() (views []View) {
	for v, x := range d.Views {
		views = append(views, View{Name: "view" + strconv.Itoa(v+1), X: x})
	}
	return views
}

func checkCompactBase(t *testing.T, base RuleBase) {
	t.Helper()
	words := []string{"Very low", "Low", "Medium", "High", "Very high"}
	for _, f := range base.Features {
		last := -1
		for _, set := range f.Sets {
			word := slices.Index(words, set.Term)
			if word <= last || word < 2 && set.Centre > f.Mean || word > 2 && set.Centre < f.Mean {
				t.Errorf("%s has the mean %v and the sets %+v", f.Name, f.Mean, f.Sets)
			}
			last = word
		}
	}
	for _, rule := range base.Rules {
		slopes := 0
		for _, f := range rule.Then {
			for _, slope := range f.Slopes {
				if digits, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(slope), 'e', -1, 64), "e"); len(digits) > len("1.2") {
					t.Errorf("the slope %v is not rounded", slope)
				} else if slope != 0 {
					slopes++
				}
			}
		}
		if len(rule.If) > 4 || slopes > 3 || rule.Cover.Class != rule.Class {
			t.Errorf("a rule for %d has %d conditions, %d slopes and the cover %+v", rule.Class, len(rule.If), slopes, rule.Cover)
		}
	}
}

// byHand computes a row's outputs as docs/model.md says to.
func (d *toy) byHand(description *Description, i int) []float64 {
	outputs, views := make([]float64, len(description.Classes)), 0.0
	for v, base := range description.Bases {
		row := d.Views[v].RawRowView(i)
		if !slices.ContainsFunc(row, func(x float64) bool { return !math.IsNaN(x) }) {
			continue
		}
		read := func(j int, missing float64) float64 {
			f := base.Features[j]
			if x := row[f.Column]; math.IsNaN(x) || f.Transform != nil && slices.Contains(f.Transform.Sentinels, x) {
				return missing
			} else if f.Clip != nil {
				return min(max(x, f.Clip[0]), f.Clip[1])
			}
			return row[f.Column]
		}
		sums, total := make([]float64, len(outputs)), 0.0
		for _, rule := range base.Rules {
			strength := 1.0
			for _, c := range rule.If {
				x := read(c.Trapezoid.Feature, base.Features[c.Trapezoid.Feature].Mean)
				if r := c.Trapezoid.Rise; r != nil {
					strength *= min(max((x-r.From)/(r.To-r.From), 0), 1)
				}
				if r := c.Trapezoid.Fall; r != nil {
					strength *= min(max((r.To-x)/(r.To-r.From), 0), 1)
				}
			}
			for class, f := range rule.Then {
				sums[class] += strength * f.Intercept
				for j, slope := range f.Slopes {
					sums[class] += strength * slope * read(j, rule.Pivots[j])
				}
			}
			total += strength
		}
		for class, sum := range sums {
			outputs[class] += sum / total
		}
		views++
	}
	compute.Scale(outputs, 1/max(views, 1))
	return outputs
}

func TestCompactKeepsMostOfTheAccuracy(t *testing.T) {
	for name, d := range map[string]*toy{
		"two classes": newToy(400, 2, 0.8, 6, 5),
		"wide":        newToy(300, 4, 0.5, 80, 60, 3),
		"sampled":     newToy(4000, 3, 1, 4, 3),
	} {
		t.Run(name, func(t *testing.T) {
			d.Edit(0, func(i, j int, v float64) float64 {
				if (i+j)%23 == 0 {
					return math.NaN()
				}
				return 5000 + 30*v
			})
			r := d.fit(t, Options{Settings: Settings{Rules: 3}})
			c := d.compact(t, r, CompactOptions{})
			full, small := d.accuracy(r), d.accuracy(&Result{Prediction: c.Prediction})
			if small < full-0.03 || c.Agreement < 0.9 || math.Abs(c.Estimate.Accuracy.Value-small) > 0.12 || !c.Model.Calibrated() {
				t.Errorf("accuracy went from %v to %v, with agreement %v and the estimate %+v", full, small, c.Agreement, c.Estimate)
			}
			if description := c.Model.Describe(); description.Sampled != (name == "sampled") {
				t.Errorf("Sampled is %v", description.Sampled)
			}
			if one := d.compact(t, r, CompactOptions{Threads: 1}); !reflect.DeepEqual(one, c) {
				t.Error("one thread gives another result")
			}
			for rules := len(d.Views); rules < len(d.Views)+4; rules++ {
				d.compact(t, r, CompactOptions{Rules: rules})
			}
		})
	}
}

func TestCompactUsesFewRulesOnEasyData(t *testing.T) {
	d := newToy(300, 3, 20, 10, 10)
	if c := d.compact(t, d.fit(t, Options{}), CompactOptions{}); c.Rules > 6 || c.Agreement != 1 {
		t.Errorf("%d rules agree on %v", c.Rules, c.Agreement)
	}
}

func TestCompactOnAwkwardData(t *testing.T) {
	for name, edit := range map[string]func(i, j int, v float64) float64{
		"constant": func(int, int, float64) float64 { return 7 },
		"huge":     func(_, _ int, v float64) float64 { return v * 1e307 },
		"large":    func(_, _ int, v float64) float64 { return v * 1e200 },
		"tiny":     func(_, _ int, v float64) float64 { return v * 1e-200 },
		"skewed":   func(_, _ int, v float64) float64 { return math.Exp(3 * v) },
		"rare":     func(i, j int, _ float64) float64 { return float64(1 - min((i+j)%190, 1)) },
		"sentinel": func(i, j int, v float64) float64 { return []float64{-999, v}[min((i+j)%7, 1)] },
	} {
		t.Run(name, func(t *testing.T) {
			d := newToy(200, 3, 1.5, 3, 3)
			d.Edit(0, edit)
			d.Lose(0, 7)
			d.Lose(1, 7)
			r := d.fit(t, Options{Names: Names{Classes: []string{"a", "b", "c", "unseen"}}})
			if c := d.compact(t, r, CompactOptions{}); c.Labels[7] != NoLabel || slices.Contains(c.Labels, 3) || c.Agreement < 0.65 {
				t.Errorf("agreement is %v, with the labels %v", c.Agreement, c.Labels)
			}
		})
	}
	d := newToy(4, 2, 3, 1)
	if c := d.compact(t, d.fit(t, Options{}), CompactOptions{}); c.Estimate != nil || c.Model.Calibrated() {
		t.Error("two labels give an estimate")
	}
}

func TestCompactReadsSparseViewsAndCategories(t *testing.T) {
	d := newToy(200, 2, 1, 40, 2)
	d.Edit(0, func(_, _ int, v float64) float64 { return math.Floor(min(max(v, 0), 1)) })
	names := Names{Features: [][]string{numbered("kind=", 0, 40)}}
	r := d.fit(t, Options{Names: names})
	dense := d.compact(t, r, CompactOptions{})
	sparse := Sparse{Matrix: d.Views[0]}
	for i := range d.Labels {
		if math.IsNaN(d.Views[0].At(i, 0)) {
			sparse.Missing = append(sparse.Missing, i)
		}
	}
	c, err := Compact(t.Context(), []mat.Matrix{sparse, d.Views[1]}, d.Labels, r, CompactOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(c.Labels, dense.Labels) || !mat.EqualApprox(c.Scores, dense.Scores, 1e-9) {
		t.Error("the sparse view gives other predictions")
	}
	for _, m := range []*Model{r.Model, c.Model} {
		if bases := m.Describe().Bases; !bases[0].Features[0].Category || slices.ContainsFunc(bases[1].Features, func(f Feature) bool { return f.Category }) {
			t.Errorf("the features are %+v and %+v", bases[0].Features[0], bases[1].Features)
		}
	}
}

func TestCompactKeepsTheFitsFarRows(t *testing.T) {
	const far = 7
	d := newToy(200, 2, 2, 4)
	r := d.fit(t, Options{})
	if c := d.compact(t, r, CompactOptions{}); c.Far[far] || c.Confidence[far] < 0.7 {
		t.Fatalf("an ordinary row has the confidence %v", c.Confidence[far])
	}
	r.Far[far], r.Confidence[far] = true, 0.5
	if c := d.compact(t, r, CompactOptions{}); !c.Far[far] || c.Confidence[far] != 0.5 {
		t.Errorf("Far is %v, with the confidence %v", c.Far[far], c.Confidence[far])
	}
}

func TestCompactRefusals(t *testing.T) {
	d := newToy(60, 2, 2, 2, 2)
	r, other := d.fit(t, Options{}), newToy(61, 2, 2, 2, 2)
	try := func(views []mat.Matrix, labels []int, r *Result, rules int) error {
		_, err := Compact(t.Context(), views, labels, r, CompactOptions{Rules: rules})
		return err
	}
	infinite := mat.DenseCopyOf(d.Views[0])
	infinite.Set(3, 0, math.Inf(1))
	for want, err := range map[string]error{
		"needs the result of a fit": try(d.Matrices(), d.Labels, new(Result), 0),
		"each of the 2 views":       try(d.Matrices(), d.Labels, r, 1),
		"61 rows":                   try(other.Matrices(), other.Labels, r, 0),
		"there are 1 views":         try(d.Matrices()[:1], d.Labels, r, 0),
		"59 labels":                 try(d.Matrices(), d.Labels[1:], r, 0),
		"is infinite":               try([]mat.Matrix{infinite, d.Views[1]}, d.Labels, r, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Compact(ctx, d.Matrices(), d.Labels, r, CompactOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
