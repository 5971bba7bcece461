package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"gonum.org/v1/gonum/mat"
)

// fitWithin fits the toy as if the limits were those of every fit.
func (d *toy) fitWithin(t *testing.T, limits budget.Limits, options Options) *Result {
	t.Helper()
	p, err := Prepare(t.Context(), d.Matrices(), options)
	if err != nil {
		t.Fatal(err)
	}
	p.limits = limits
	r, err := p.Fit(t.Context(), d.Labels, options.Settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// newWords returns documents of a few words each, half of them their class's own.
func newWords(rows, labelled int) *toy {
	random, truth := rand.New(rand.NewPCG(1, 2)), inTurn(rows, 3, 1)
	return drawn(truth, labelled, []int{600}, func(_, i, j int) float64 {
		return oneIf(random.Float64() < 0.01+0.15*oneIf(j < 180 && j%3 == truth[i]))
	})
}

// Each method for large data must be about as accurate as the one that spares nothing, know its
// accuracy, and give the same result on any number of threads.
func TestEveryMethodForLargeData(t *testing.T) {
	approximate := func(r *Result) bool { return r.Searches[0].Method == "approx" }
	for name, c := range map[string]struct {
		data    *toy
		shrink  func(l *budget.Limits)
		reached func(r *Result) bool
	}{
		"a sample of the rows": {
			newToy(1500, 3, 0.5, 20, 4, 4), func(l *budget.Limits) { l.Sampled, l.Work, l.WorkPerRow = 400, 0, 0 },
			func(r *Result) bool { return r.Sampled == 400 },
		},
		"a sample of the labels": {
			newToy(1500, 3, 0.5, 6, 4, 4), func(l *budget.Limits) { l.Evidence, l.HeldOut = 100, 100 },
			func(r *Result) bool { return r.Estimate.Rows == 120 },
		},
		"conjugate gradients": {
			newToy(1500, 3, 0.5, 6, 4), func(l *budget.Limits) { l.Factored = 10 }, func(*Result) bool { return true },
		},
		"indexes by pattern": {newToy(1500, 3, 0.5, 6, 4), func(l *budget.Limits) { l.Leaf = 200 }, func(*Result) bool { return true }},
		"random trees": {
			newToy(1500, 3, 0.9, 2, 2, 2, 2, 2, 2, 2, 2, 2), func(l *budget.Limits) { l.Leaf, l.AllPairs = 400, 400 }, approximate,
		},
		"sparse views with few labels": {
			newWords(900, 15), func(l *budget.Limits) { l.FactoredSparse, l.Leaf, l.AllPairs = 100, 400, 400 },
			func(r *Result) bool { return approximate(r) && r.Estimate.Rows == 15 && r.Model.Calibrated() },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			limits := budget.Usual()
			limits.Small = 500
			c.shrink(&limits)
			d := c.data
			r, whole := d.fitWithin(t, limits, Options{Threads: 1}), d.fit(t, Options{})
			if !c.reached(r) {
				t.Errorf("the fit sampled %d rows, searched by %v, and estimates %+v", r.Sampled, r.Searches, r.Estimate)
			}
			if accuracy, e := d.accuracy(r), r.Estimate.Accuracy; math.Abs(accuracy-d.accuracy(whole)) > 0.035 || accuracy < e.Low || accuracy > e.High {
				t.Errorf("accuracy is %.3f, against %.3f with no shortcut, and the estimate %v", accuracy, d.accuracy(whole), e)
			}
			if !toySame(r, d.fitWithin(t, limits, Options{Threads: 5})) {
				t.Error("five threads differ from one")
			}
		})
	}
}

func TestTheMemoryEstimateCountsTheMatricesOfClassByClass(t *testing.T) {
	const classes = 20000
	for _, graph := range []string{"fused", "views"} {
		if need := EstimateMemory(10, []int{2}, classes, Options{Settings: Settings{Graph: graph}}); need < 8*classes*classes {
			t.Errorf("graph %q: %d bytes would not hold the confusion matrix", graph, need)
		}
	}
}

func TestLargeFitsConfineSlopesToPrincipalComponents(t *testing.T) {
	d := newClasses([]int{400, 400}, []int{100, 100}, 2)
	var wide mat.Dense
	wide.Mul(d.Views[0], newClasses([]int{24}, []int{0}, 0).Views[0].T())
	random := rand.New(rand.NewPCG(3, 4))
	wide.Apply(func(_, _ int, x float64) float64 { return x + random.NormFloat64()/5 }, &wide) // of rank 8, but for noise
	d.Views[0] = &wide
	rank := func(r *Result) int {
		p := r.Model.core.Bases[0].Consequents
		var svd mat.SVD
		svd.Factorize(mat.NewDense(25, len(p.Data)/25, slices.Clone(p.Data)), mat.SVDNone)
		return svd.Rank(1e-9)
	}
	limits, options := budget.Usual(), Options{Settings: Settings{Rules: 24}}
	whole := d.fitWithin(t, limits, options)
	limits.Small = 500
	if reduced := d.fitWithin(t, limits, options); rank(reduced) > 9 || rank(whole) < 20 || d.accuracy(reduced) < d.accuracy(whole)-0.02 {
		t.Errorf("the slopes have rank %d and score %.3f, against %d and %.3f", rank(reduced), d.accuracy(reduced), rank(whole), d.accuracy(whole))
	}
}

// The labels show that more rules are better, but by less than two standard errors.
func TestALargeFitTakesMoreRulesOnLessEvidence(t *testing.T) {
	d, large := newToyBoard(400, 5, false), budget.Usual()
	large.Small = 100
	few, many := d.fitWithin(t, budget.Usual(), noGraphs(Settings{})), d.fitWithin(t, large, noGraphs(Settings{}))
	if few.Settings.Bases[0].Rules >= many.Settings.Bases[0].Rules || d.accuracy(many) < d.accuracy(few)+0.1 {
		t.Errorf("%+v score %.3f, and in a large fit %+v score %.3f", few.Settings.Bases, d.accuracy(few), many.Settings.Bases, d.accuracy(many))
	}
}
