package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const smgiPasses = 30

// SMGI is sparse multiple graph integration (Karasuyama and Mamitsuka, 2013). It minimises
//
//	Σ uᵥ tr FᵀLᵥF + λ1‖F − Y‖² + (λ2/2)‖u‖²
//
// over F, and u on the simplex. Y is 0 on unlabelled rows, and Lᵥ is the
// normalised Laplacian of view v's neighbour graph, divided by its Frobenius norm.
var SMGI = Comparator{
	Grid:    grid.Grid{{Name: "lambda1", Values: []float64{0.01, 0.003, 0.03, 0.001, 0.1}}, {Name: "lambda2", Values: []float64{0.1, 1, 10}}},
	prepare: prepareSMGI,
}

// smgi has the term c·S of each view's Lᵥ = c·(I − S).
type smgi []sparsegraph.Term

func prepareSMGI(t *table) (model, error) {
	var m smgi
	for _, z := range t.views {
		near, err := t.nearest(z, neighbours)
		if err != nil {
			return nil, err
		}
		weights := gaussian(near)
		g, err := t.symmetric(near, weights)
		if err != nil {
			return nil, err
		}
		for e, j := range near.IDs {
			weights[e] /= math.Sqrt(g.Degrees()[e/near.K] * g.Degrees()[j])
		}
		if g, err = t.symmetric(near, weights); err != nil {
			return nil, err
		}
		edges := g.CSR().RawMatrix().Data
		m = append(m, sparsegraph.Term{Scale: 1 / math.Sqrt(float64(z.Rows)+blas.Dot(edges, edges)), Graph: g})
	}
	return m, nil
}

// smgiFit is the state of one fit.
type smgiFit struct {
	*table
	laplacians       smgi
	lambda1, lambda2 float64
	y, f             blas.Matrix
	u                []float64
}

func (m smgi) start(t *table, s grid.Setting) *smgiFit {
	return &smgiFit{t, m, s[0], s[1], t.oneHot(t.all), t.oneHot(t.all), softmin(make([]float64, len(m)))}
}

func (m smgi) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	f := m.start(t, s)
	return f.f, descend(smgiPasses, f.pass)
}

// pass solves (I + Σ uᵥLᵥ/λ1) F = Y, and then projects −tr FᵀLᵥF / λ2 to give u.
func (m *smgiFit) pass() (objective float64, err error) {
	system, diagonal := new(sparsegraph.System), 1.0
	for v, l := range m.laplacians {
		l.Scale *= m.u[v] / m.lambda1
		system.Terms, diagonal = append(system.Terms, l), diagonal+l.Scale
	}
	system.Diagonal = slices.Repeat([]float64{diagonal}, m.f.Rows)
	if err := m.refine(system, m.f, m.y); err != nil {
		return 0, err
	}
	roughness := make([]float64, len(m.u))
	for v, l := range m.laplacians {
		lf := compute.Clone(m.f)
		if err := l.Graph.MulAdd(m.ctx, m.threads, lf, -1, m.f); err != nil {
			return 0, err
		}
		roughness[v] = l.Scale * blas.Dot(m.f.Data, lf.Data)
	}
	projectRows(asRows(floats.ScaleTo(m.u, -1/m.lambda2, roughness), len(m.u)))
	return blas.Dot(m.u, roughness) + m.lambda1*blas.SqDist(m.f.Data, m.y.Data) + m.lambda2/2*blas.Dot(m.u, m.u), nil
}
