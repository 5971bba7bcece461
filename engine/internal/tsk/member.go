package tsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// A Member is a rule base that imputes no rows. That of a view reads the rows that
// have the view. The joined one reads every row, with 0 for a missing view.
type Member struct {
	Views preprocess.Views
	Base
	// Whole says that the base reads only rows that have all its views.
	Whole bool
}

// Scales returns the factor on each view's scaled features, which gives the joined base the
// variance of one view. It is nil for a view's own base.
func (m *Member) Scales() []float64 {
	if len(m.Views) == 1 {
		return nil
	}
	return slices.Repeat([]float64{math.Sqrt(1 / float64(len(m.Views)))}, len(m.Views))
}

// inputs returns the rows [1, z].
func (m *Member) inputs(space *compute.Buffer, rows []int32) design.Matrix {
	return m.Views.Design(space, rows, m.Scales())
}

// RowWeight returns a row's W²: the square of the share of the base's views that it
// has.
func (m *Member) RowWeight(row int32) float64 {
	share := 0.0
	for _, v := range m.Views {
		if v.Has(row) {
			share += 1 / float64(len(m.Views))
		}
	}
	return share * share
}

// Reads reports whether the base learns from a row, and votes on it.
func (m *Member) Reads(row int32) bool {
	if m.Whole {
		return !slices.ContainsFunc(m.Views, func(v *preprocess.View) bool { return !v.Has(row) })
	}
	return slices.ContainsFunc(m.Views, func(v *preprocess.View) bool { return v.Has(row) })
}

// Width returns the columns of Q.
func (m *Member) Width() int { return m.Antecedents.Rules() * cmp.Or(m.basis.Cols, m.Views.Width()+1) }

// Fire evaluates the antecedents on some rows.
func (m *Member) Fire(pool *compute.Pool, rows []int32) (q *Q, reach float64) {
	if m.Sparse() {
		return Fire(pool, m.Antecedents, m.inputs(nil, rows), m.basis)
	}
	rules := m.Antecedents.Rules()
	x, mu := blas.New(len(rows), m.Width()/rules), blas.New(len(rows), rules)
	reach = m.eachBlock(pool, rows, func(lo, hi int, ofInputs, ofRules blas.Matrix) {
		copy(compute.Span(x, lo, hi), ofInputs.Data)
		copy(compute.Span(mu, lo, hi), ofRules.Data)
	})
	return &Q{inputs: kept(design.FromDense(x)), cols: x.Cols, mu: mu}, reach
}

// eachBlock fires the dense rows[lo:hi] block by block, and calls use on what the consequents read and on
// the strengths. It returns how remote from the rules the most remote row is.
func (m *Member) eachBlock(pool *compute.Pool, rows []int32, use func(lo, hi int, x, mu blas.Matrix)) (reach float64) {
	remote := make([]float64, len(rows))
	pool.Each(len(rows), compute.BlockRows(m.Views.Width()+1), func(ws *compute.Workspace, lo, hi int) {
		x, mu := m.fireBlockRemote(ws, rows[lo:hi], remote[lo:hi])
		use(lo, hi, x.Dense, mu)
	})
	return slices.Max(append(remote, 0))
}

// Outputs returns Q·p for a block of rows in ws.Narrow, on the calling goroutine.
func (m *Member) Outputs(ws *compute.Workspace, rows []int32, p blas.Matrix) blas.Matrix {
	x, mu := m.fireBlock(ws, rows)
	f := ws.Narrow.Matrix(len(rows), p.Cols)
	fuzzy.Evaluate(ws, f, x, mu, p)
	return f
}

// fireBlock returns what the consequents read of a block of rows, in ws.Inputs or ws.Projected, and
// their strengths in ws.Strengths. It uses ws.Work.
func (m *Member) fireBlock(ws *compute.Workspace, rows []int32) (x design.Matrix, mu blas.Matrix) {
	return m.fireBlockRemote(ws, rows, ws.Projected.Slice(len(rows)))
}

// fireBlockRemote is fireBlock, and also sets remote to how remote from the rules each row is.
func (m *Member) fireBlockRemote(ws *compute.Workspace, rows []int32, remote []float64) (x design.Matrix, mu blas.Matrix) {
	x, mu = m.inputs(&ws.Inputs, rows), ws.Strengths.Matrix(len(rows), m.Antecedents.Rules())
	m.Antecedents.FireInputs(ws, mu, remote, x)
	return project(&ws.Projected, x, m.basis), mu
}

// Sparse reports whether any of the base's views is.
func (m *Member) Sparse() bool { return slices.ContainsFunc(m.Views, (*preprocess.View).IsSparse) }

// Unscaled returns the antecedents and consequents that give, from the views' scaled
// features as they are, what the base's own and p give after its scales and basis.
func (m *Member) Unscaled(p blas.Matrix) (*fuzzy.Antecedents, blas.Matrix) {
	if m.basis.Rows > 0 {
		byRule := m.Antecedents.Rules() * p.Cols
		whole := blas.New(m.basis.Rows*m.Antecedents.Rules(), p.Cols)
		blas.Gemm(false, false, 1, m.basis, compute.Shape(p.Data, m.basis.Cols, byRule), 0, compute.Shape(whole.Data, m.basis.Rows, byRule))
		p = whole
	}
	if len(m.Views) == 1 {
		return m.Antecedents, p
	}
	centres, widths, p := compute.Clone(m.Antecedents.Centres()), compute.Clone(m.Antecedents.Widths()), compute.Clone(p)
	scale := m.Scales()[0]
	compute.Scale(centres.Data, 1/scale)
	compute.Scale(widths.Data, 1/(scale*scale))
	compute.Scale(compute.Span(p, centres.Rows, p.Rows), scale)
	return fuzzy.New(centres, widths), p
}
