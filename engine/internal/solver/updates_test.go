package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

// A Case is a fit to check against the reference.
type Case struct {
	Data       *enginetest.Toy
	Neighbours int
	Prior      string
	Rules      tsk.Config
	Loop       Config
}

// A steppedFit is what Run holds, for a test to run the updates one by one.
type steppedFit struct {
	in      Input
	e       *env
	s       *state
	scratch compute.Scratch
}

// start returns the fit just before its main loop.
func (c Case) start(t *testing.T) *steppedFit {
	pool, log, data := c.Data.Prepare(t, "zscore")
	in := Input{Data: data, Labels: data.Labels(c.Data.Labels, slices.Max(c.Data.Labels)+1), Searcher: graphs.NewSearcher(pool, log, c.Neighbours, knn.Options{})}
	enginetest.Steps(t,
		func() (err error) {
			in.Graphs, err = graphs.Prepare(in.Searcher, data.Views, c.Loop.RandomStart)
			return
		},
		func() (err error) { in.Prior, err = assess.NewPrior(in.Labels, c.Prior, nil); return },
		func() (err error) {
			shape := budget.Budget{Limits: budget.Usual(), Rows: len(data.All), Labelled: len(in.Labels.Labelled), Classes: in.Labels.Classes()}
			learner := tsk.Learner{Pool: pool, Labels: in.Labels, Budget: shape, Config: c.Rules}
			in.Rules, err = learner.LearnImputed(data, in.Graphs)
			return
		})
	f := &steppedFit{in, newEnv(pool, log, in, c.Loop), newState(in), newScratch(in)}
	enginetest.Steps(t, func() error { return firstLabels(f.e, f.s.bases, f.s.y, f.s.voted, in.Rules, f.spoiled()) })
	return f
}

// spoiled returns the scratch full of NaN, since no update may rely on what
// another left there.
func (f *steppedFit) spoiled() compute.Scratch {
	for i := range f.scratch {
		f.scratch[i] = math.NaN()
	}
	return f.scratch
}

// Check compares each update with the reference, and returns the latter's last Y.
func (c Case) Check(t *testing.T) *mat.Dense {
	f := c.start(t)
	p := refPair{t, f, newReference(f, c)}
	p.same("the first Y", f.s.y, p.r.y)
	for range c.Loop.Iterations {
		it := f.s.beginIteration(f.e)
		p.labelGraph()
		p.viewWeights(it)
		p.ruleBases(it)
		p.pseudoLabels(it)
	}
	return p.r.y
}

// objective returns the sum of the terms that a base's P and H affect.
func objective(it Iteration) float64 {
	return it.Error + it.Ridge + it.OutputSmoothness + it.Alignment
}

// A refPair steps the solver and the reference side by side.
type refPair struct {
	*testing.T
	*steppedFit
	r *reference
}

func (p refPair) same(what string, got blas.Matrix, want *mat.Dense) {
	p.Helper()
	if !mat.EqualApprox(enginetest.Dense(got), want, 1e-6) {
		p.Fatalf("iteration %d: %s is %g from the reference", len(p.s.history), what, mat.Norm(enginetest.Plus(want, -1, enginetest.Dense(got)), 2))
	}
}

func (p refPair) near(what string, got, want float64) {
	p.Helper()
	if !scalar.EqualWithinAbsOrRel(got, want, 1e-6, 1e-6) {
		p.Fatalf("iteration %d: %s is %v, want %v", len(p.s.history), what, got, want)
	}
}

// flat checks by central differences that f has no slope along a few changes
// of the given rows of x, or of all rows if there are none.
func (p refPair) flat(what string, x *mat.Dense, rows []int, f func(x *mat.Dense) float64) {
	p.Helper()
	for trial := range 3 {
		change := enginetest.Zero(x)
		change.Apply(func(i, j int, _ float64) float64 { return math.Sin(float64((trial + 1) * (i*i + 7*j + 1))) }, change)
		if rows != nil {
			pick := enginetest.Pick(rows, x.RawMatrix().Rows)
			change = enginetest.Mul(pick.T(), pick, change)
		}
		const h = 1e-3
		p.near("the slope in "+what, (f(enginetest.Plus(x, h, change))-f(enginetest.Plus(x, -h, change)))/(2*h), 0)
	}
}

// labelGraph lets the engine's search settle ties, which one-hot labels are full
// of, after checking that its neighbours are as near as the true ones.
func (p refPair) labelGraph() {
	enginetest.Steps(p, func() error { return labelGraph(p.e, &p.s.z, p.s.y) })
	var found *knn.Neighbours
	var index *knn.Index
	enginetest.Steps(p,
		func() (err error) { index, err = knn.Build(p.Context(), p.s.y, p.in.Searcher.Options); return },
		func() (err error) { found, err = index.Graph(p.Context(), p.r.k); return })
	p.r.labelGraph(func(i int) (ids []int) {
		for e, best := range enginetest.Nearest(p.r.y, i, p.r.all, p.r.k) {
			ids = append(ids, int(found.IDs[i*found.K+e]))
			p.near("a label distance", enginetest.Distance(p.r.y, i, p.r.y, ids[e]), enginetest.Distance(p.r.y, i, p.r.y, best))
		}
		return ids
	})
}

func (p refPair) viewWeights(it *Iteration) {
	enginetest.Steps(p, func() error { return viewWeights(p.e, it, p.s.bases, p.s.y) })
	p.r.viewWeights()
	// On the simplex, a minimum has the same slope in every weight.
	losses, entropy := p.r.viewLosses(), 0.0
	slope := func(v int) float64 {
		a := p.s.bases[v].a
		f := func(a float64) float64 { return a*losses[v] + p.r.config.Beta2*a*math.Log(a) }
		return (f(a*1.0001) - f(a*0.9999)) / (a * 0.0002)
	}
	for v, b := range p.r.bases {
		p.near("a view weight", p.s.bases[v].a, b.a)
		p.near("the slope in a view weight", slope(v), slope(0))
		entropy += p.r.config.Beta2 * b.a * math.Log(b.a)
	}
	p.near("the entropy term", it.Entropy, entropy)
}

func (p refPair) ruleBases(it *Iteration) {
	var want Iteration
	for v, b := range p.s.bases {
		ref := p.r.bases[v]
		q := func() blas.Matrix { return b.q.Explicit(p.e.pool, p.e.all, nil) }
		enginetest.Steps(p, func() error { return viewGraphs(p.e, &b.graphs, b.q, p.in.Graphs, p.spoiled()) })
		eq, rest := takeEquations(p.s.y, p.spoiled())
		enginetest.Steps(p, func() error { return consequents(p.e, it, b, eq, p.s.bases, &p.s.z, p.s.y, rest) })
		p.r.viewGraphs(ref)
		p.r.consequents(ref)
		p.same("P", b.p, ref.p)
		p.flat("P", enginetest.Dense(b.p), nil, func(x *mat.Dense) float64 { return objective(p.r.baseTerms(ref, ref.q, x)) })

		enginetest.Steps(p, func() error { return imputeRows(p.e, it, b, eq, p.s.y, rest) })
		p.r.imputeRows(ref)
		p.same("Q", q(), ref.q)
		p.same("F", b.f, ref.outputs())
		if len(ref.missing) > 0 {
			p.flat("H", enginetest.Dense(q()), ref.missing, func(x *mat.Dense) float64 { return objective(p.r.baseTerms(ref, x, ref.p)) })
		}
		terms := p.r.baseTerms(ref, ref.q, ref.p)
		want.Error += terms.Error
		want.Ridge += terms.Ridge
		want.OutputSmoothness += terms.OutputSmoothness
		want.Alignment += terms.Alignment
	}
	p.near("the error term", it.Error, want.Error)
	p.near("the ridge term", it.Ridge, want.Ridge)
	p.near("the β3 term", it.OutputSmoothness, want.OutputSmoothness)
	p.near("the β5 term", it.Alignment, want.Alignment)
}

func (p refPair) pseudoLabels(it *Iteration) {
	enginetest.Steps(p, func() error { return unlabelledGraphs(p.e, p.s.bases, p.spoiled()) })
	enginetest.Steps(p, func() error { return pseudoLabels(p.e, it, p.s.y, p.s.voted, p.in.Prior, p.s.bases, p.spoiled()) })
	solved := enginetest.Dense(p.s.voted)
	p.near("the β4 term", it.LabelSmoothness, p.r.labelSmoothness(solved))
	p.flat("Y", solved, p.r.unlabelled, func(y *mat.Dense) float64 {
		total := p.r.labelSmoothness(y)
		for _, b := range p.r.bases {
			total += enginetest.Spread(enginetest.Diagonal(b.a, b.w2), b.outputs(), y)
		}
		return total
	})
	p.r.pseudoLabels()
	p.same("Y", p.s.y, p.r.y)
}
