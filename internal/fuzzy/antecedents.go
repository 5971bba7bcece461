package fuzzy

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// logFloor bounds log strengths relative to the strongest rule. It is far
// below rounding error, and keeps slow subnormal numbers out of the products.
const logFloor = -80

// Antecedents are the IF parts of K rules over d features. They are immutable
// and safe for concurrent use.
type Antecedents struct {
	centres, widths blas.Matrix // K×d
	// log strength = x²·square + x·linear + offset
	square, linear blas.Matrix // d×K
	offset         []float64
	ones           blas.Matrix // 1×K
}

// New returns the antecedents with the given K×d centres e and positive widths
// δ. It keeps both matrices.
func New(centres, widths blas.Matrix) *Antecedents {
	rules, d := centres.Rows, centres.Cols
	a := &Antecedents{centres, widths, blas.New(d, rules), blas.New(d, rules), make([]float64, rules), compute.Shape(slices.Repeat([]float64{1}, rules), 1, rules)}
	for k := range rules {
		for j, e := range blas.Row(centres, k) {
			h := 1 / (2 * blas.Row(widths, k)[j])
			blas.Row(a.square, j)[k] = -h
			blas.Row(a.linear, j)[k] = 2 * h * e
			a.offset[k] -= h * e * e
		}
	}
	return a
}

// Rules returns K.
func (a *Antecedents) Rules() int { return a.centres.Rows }

// Centres returns the K×d centres, which the caller must not change.
func (a *Antecedents) Centres() blas.Matrix { return a.centres }

// Widths returns the K×d widths δ, which the caller must not change.
func (a *Antecedents) Widths() blas.Matrix { return a.widths }

// Fire writes the normalised firing strengths of the n×d rows x to the n×K
// matrix mu, whose rows must be contiguous. They are a softmax of log
// memberships, because the product underflows in wide views.
//
// remote[i] is set to minus the log of row i's largest strength before
// normalising: 0 at a centre, and large far from every rule. work is scratch
// space for n·d values.
func (a *Antecedents) Fire(mu blas.Matrix, remote []float64, x blas.Matrix, work []float64) {
	squares := blas.Matrix{Rows: x.Rows, Cols: x.Cols, Stride: x.Cols, Data: work[:x.Rows*x.Cols]}
	for i := range x.Rows {
		square := blas.Row(squares, i)
		for j, v := range blas.Row(x, i)[:len(square)] {
			square[j] = v * v
		}
	}
	blas.Gemm(false, false, 1, squares, a.square, 0, mu)
	blas.Gemm(false, false, 1, x, a.linear, 1, mu)
	a.normalise(mu, remote, work)
}

// FireInputs is Fire for the rows x = [1, z], which may be sparse.
func (a *Antecedents) FireInputs(ws *compute.Workspace, mu blas.Matrix, remote []float64, x design.Matrix) {
	if !x.IsSparse() {
		a.Fire(mu, remote, compute.ColumnsFrom(x.Dense, 1), ws.Work.Slice(x.Entries()))
		return
	}
	for i := range x.Rows {
		row := blas.Row(mu, i)
		clear(row)
		columns, values := x.Row(i)
		for e, j := range columns {
			if j == 0 {
				continue
			}
			z, linear := values[e], blas.Row(a.linear, j-1)
			for k, square := range blas.Row(a.square, j-1) {
				row[k] += z * (z*square + linear[k])
			}
		}
	}
	a.normalise(mu, remote, ws.Work.Slice(x.Rows))
}

// normalise turns log strengths that lack their offsets into strengths. sums is scratch space
// for a value a row.
func (a *Antecedents) normalise(mu blas.Matrix, remote, sums []float64) {
	kernel.LowerRows(mu, remote, a.offset, logFloor)
	blas.Exp(mu.Data[:mu.Rows*mu.Cols])
	blas.Gemm(false, true, 1, mu, a.ones, 0, compute.Shape(sums, mu.Rows, 1))
	for i := range mu.Rows {
		remote[i], sums[i] = -remote[i], 1/sums[i]
	}
	blas.ScaleRows(mu, sums[:mu.Rows], mu)
}
