package engine

import (
	"math"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

// A refPair steps the engine and the reference side by side.
type refPair struct {
	*testing.T
	s *solver
	r *reference
}

func refDense(m blas.Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(m)
	return mat.DenseCopyOf(&d)
}

func (p refPair) same(what string, got blas.Matrix, want *mat.Dense) {
	p.Helper()
	if !mat.EqualApprox(refDense(got), want, 1e-6) {
		p.Fatalf("iteration %d: %s is %g from the reference", len(p.s.history), what, mat.Norm(densePlus(want, -1, refDense(got)), 2))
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
		change := denseZero(x)
		change.Apply(func(i, j int, _ float64) float64 { return math.Sin(float64((trial + 1) * (i*i + 7*j + 1))) }, change)
		if rows != nil {
			pick := densePick(rows, x.RawMatrix().Rows)
			change = denseMul(pick.T(), pick, change)
		}
		const h = 1e-3
		p.near("the slope in "+what, (f(densePlus(x, h, change))-f(densePlus(x, -h, change)))/(2*h), 0)
	}
}

// labelGraph lets the engine's search settle ties, which one-hot labels are full
// of, after checking that its neighbours are as near as the true ones.
func (p refPair) labelGraph() {
	toySteps(p, p.s.labelGraph)
	var found *knn.Neighbours
	var index *knn.Index
	toySteps(p,
		func() (err error) { index, err = knn.Build(p.Context(), p.s.y, p.s.problem.searchOptions()); return },
		func() (err error) { found, err = index.Graph(p.Context(), p.s.Neighbours); return })
	p.r.labelGraph(func(i int) (ids []int) {
		for e, best := range denseNearest(p.r.y, i, p.r.all, p.r.Neighbours) {
			ids = append(ids, int(found.IDs[i*found.K+e]))
			p.near("a label distance", denseDistance(p.r.y, i, p.r.y, ids[e]), denseDistance(p.r.y, i, p.r.y, best))
		}
		return ids
	})
}

func (p refPair) viewWeights() {
	toySteps(p, p.s.viewWeights)
	p.r.viewWeights()
	// On the simplex, a minimum has the same slope in every weight.
	losses, entropy := p.r.viewLosses(), 0.0
	slope := func(v int) float64 {
		a := p.s.bases[v].a
		f := func(a float64) float64 { return a*losses[v] + *p.s.Beta2*a*math.Log(a) }
		return (f(a*1.0001) - f(a*0.9999)) / (a * 0.0002)
	}
	for v, b := range p.r.bases {
		p.near("a view weight", p.s.bases[v].a, b.a)
		p.near("the slope in a view weight", slope(v), slope(0))
		entropy += *p.r.Beta2 * b.a * math.Log(b.a)
	}
	p.near("the entropy term", p.s.now().Entropy, entropy)
}

func (p refPair) ruleBases() {
	var want Iteration
	for v, b := range p.s.bases {
		ref := p.r.bases[v]
		q := func() blas.Matrix { return b.q.explicit(p.s.problem.all, nil) }
		toySteps(p, b.viewGraphs, b.consequents)
		p.r.viewGraphs(ref)
		p.r.consequents(ref)
		p.same("P", b.p, ref.p)
		p.flat("P", refDense(b.p), nil, func(x *mat.Dense) float64 { return p.r.baseTerms(ref, ref.q, x).Objective() })

		toySteps(p, b.imputeRows)
		p.r.imputeRows(ref)
		p.same("Q", q(), ref.q)
		p.same("F", b.f, ref.outputs())
		if len(ref.lost) > 0 {
			p.flat("H", refDense(q()), ref.lost, func(x *mat.Dense) float64 { return p.r.baseTerms(ref, x, ref.p).Objective() })
		}
		terms := p.r.baseTerms(ref, ref.q, ref.p)
		want.Error += terms.Error
		want.Ridge += terms.Ridge
		want.OutputSmoothness += terms.OutputSmoothness
		want.Alignment += terms.Alignment
	}
	got := p.s.now()
	p.near("the error term", got.Error, want.Error)
	p.near("the ridge term", got.Ridge, want.Ridge)
	p.near("the β3 term", got.OutputSmoothness, want.OutputSmoothness)
	p.near("the β5 term", got.Alignment, want.Alignment)
}

func (p refPair) pseudoLabels() {
	toySteps(p, p.s.pseudoLabels)
	solved := refDense(p.s.voted)
	p.near("the β4 term", p.s.now().LabelSmoothness, p.r.labelSmoothness(solved))
	p.flat("Y", solved, p.r.unlabelled, func(y *mat.Dense) float64 {
		total := p.r.labelSmoothness(y)
		for _, b := range p.r.bases {
			total += denseSpread(denseDiagonal(b.a, b.w2), b.outputs(), y)
		}
		return total
	})
	p.r.pseudoLabels()
	p.same("Y", p.s.y, p.r.y)
}

func TestUpdatesMatchDenseEquationsAndZeroTheirGradients(t *testing.T) {
	for name, c := range map[string]struct {
		data     *toy
		settings Settings
	}{
		"default":         {newToy(90, 3, 1, 3, 4, 2), Settings{Joined: "on"}},
		"paper":           {newToy(90, 3, 1, 3, 4, 2), Settings{Preset: "paper"}},
		"one view":        {newToy(60, 2, 1, 3), Settings{}},
		"wider than tall": {newToy(45, 3, 0.4, 50, 3), Settings{Rules: 2}},
		"strong graphs":   {newToy(75, 3, 1, 3, 3), Settings{Beta3: new(0.3), Beta4: new(2.0), Beta5: new(1.0), Anchor: new(1.0), Neighbours: 4}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.settings.Tolerance, c.settings.Iterations = 1e-12, 3
			s := c.data.start(t, c.settings)
			p := refPair{t, s, newReference(s)}
			p.same("the first Y", s.y, p.r.y)
			for range s.Iterations {
				s.beginIteration()
				p.labelGraph()
				p.viewWeights()
				p.ruleBases()
				p.pseudoLabels()
			}
			p.same("the result of Fit", c.data.fit(t, Options{Settings: c.settings}).Scores.RawMatrix(), p.r.y)
		})
	}
}
