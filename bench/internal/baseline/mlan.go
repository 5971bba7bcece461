package baseline

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const mlanPasses = 30

var mlanNeighbours = []float64{9, 5, 15}

// MLAN is multi-view learning with adaptive neighbours (Nie, Cai and Li, 2017). It minimises
//
//	Σᵥ √(Σ dᵛᵢⱼ sᵢⱼ) + α‖S‖² + λ Σ sᵢⱼ‖fᵢ − fⱼ‖²
//
// with F = Y on the labelled rows. dᵛ are squared distances in view v, and a row
// of S lies on the simplex over its k nearest rows by the mean of them. Each view
// has a total variance of 1, so λ is below the 10 that is usual with z-scores.
//
// F starts as the labels propagated over the first S, and each pass computes the view
// weights afresh. Another implementation starts F from eigenvectors, and compounds the
// weights over the passes.
var MLAN = Comparator{
	Grid:    grid.Grid{{Name: "lambda", Values: []float64{0.1, 0.01, 1}}, {Name: "neighbours", Values: mlanNeighbours}},
	prepare: prepareMLAN,
}

type mlan struct {
	near   *knn.Neighbours   // by the sum of the views' distances
	byView []*knn.Neighbours // the same edges, with each view's distances
}

func prepareMLAN(t *table) (model, error) {
	views := t.evenViews()
	near, err := t.nearest(pick(t.all, views...), int(floats.Max(mlanNeighbours))+1)
	if err != nil {
		return nil, err
	}
	m := mlan{near: near}
	for _, z := range views {
		m.byView = append(m.byView, &knn.Neighbours{K: near.K, IDs: near.IDs, Dist: edgeLengths(near, z)})
	}
	return m, nil
}

// edgeLengths returns the squared distance in x along each edge.
func edgeLengths(near *knn.Neighbours, x blas.Matrix) []float64 {
	d := make([]float64, len(near.IDs))
	for i := range x.Rows {
		blas.DistanceRows(d[i*near.K:][:near.K], blas.Row(x, i), x, near.IDs[i*near.K:][:near.K])
	}
	return d
}

// mlanFit is the state of one fit. d, gaps and s have a value per edge of near.
type mlanFit struct {
	*table
	near          *knn.Neighbours
	alpha, lambda float64
	d             [][]float64 // by view
	gaps, s       []float64   // ‖fᵢ − fⱼ‖², and S
	f             blas.Matrix
}

// start makes sᵢⱼ proportional to how much nearer j is than row i's neighbour k+1.
// That is the minimum for an αᵢ of half their sum, and α is the mean of those.
func (m mlan) start(t *table, s grid.Setting) *mlanFit {
	near := closest(m.near, int(s[1]))
	f := &mlanFit{table: t, near: near, lambda: s[0], f: t.oneHot(t.all)}
	f.gaps, f.s = make([]float64, len(near.IDs)), make([]float64, len(near.IDs))
	for _, view := range m.byView {
		f.d = append(f.d, closest(view, near.K).Dist)
	}
	for i := range t.all {
		row, beyond := f.s[i*near.K:][:near.K], m.near.Dist[i*m.near.K+min(near.K, m.near.K-1)]
		for e, d := range near.Dist[i*near.K:][:near.K] {
			row[e] = (beyond-d)/float64(len(f.d)) + negligible
		}
		f.alpha += floats.Sum(row) / float64(2*len(t.all))
		floats.Scale(1/floats.Sum(row), row)
	}
	return f
}

func (m mlan) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	f := m.start(t, s)
	if err := f.propagate(); err != nil {
		return f.f, err
	}
	return f.f, descend(mlanPasses, f.pass)
}

// pass sets wᵥ = 1 / 2√(Σ dᵛs), projects −(Σ wᵥdᵛ + λ‖fᵢ − fⱼ‖²) / 2α to give S, and solves for F.
func (m *mlanFit) pass() (objective float64, err error) {
	next := floats.ScaleTo(make([]float64, len(m.s)), -m.lambda/(2*m.alpha), m.gaps)
	for _, d := range m.d {
		blas.Axpy(-1/(2*math.Sqrt(blas.Dot(d, m.s)+negligible))/(2*m.alpha), d, next)
	}
	projectRows(asRows(next, m.near.K))
	m.s = next
	if err := m.propagate(); err != nil {
		return 0, err
	}
	for _, d := range m.d {
		objective += math.Sqrt(blas.Dot(d, m.s))
	}
	return objective + m.alpha*blas.Dot(m.s, m.s) + m.lambda*blas.Dot(m.gaps, m.s), nil
}

// propagate solves L_uu F_u = S_ul Y_l on the symmetrised S. A piece of the graph
// with no label has many solutions, and keeps the one nearest to its last scores.
func (m *mlanFit) propagate() error {
	g, err := m.symmetric(m.near, m.s)
	if err != nil {
		return err
	}
	pull := blas.New(m.f.Rows, m.f.Cols)
	if err := g.MulAdd(m.ctx, m.threads, pull, 1, m.oneHot(m.all)); err != nil {
		return err
	}
	system, err := m.restrict(&sparsegraph.System{Diagonal: g.Degrees(), Terms: []sparsegraph.Term{{Scale: 1, Graph: g}}}, m.unlabelled)
	if err != nil {
		return err
	}
	free := pick(m.unlabelled, m.f)
	err = m.refine(system, free, pick(m.unlabelled, pull))
	put(m.f, m.unlabelled, free)
	m.gaps = edgeLengths(m.near, m.f)
	return err
}
