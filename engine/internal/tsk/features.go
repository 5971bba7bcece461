package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// outlierFactor is how many times more remote from the rules than the mean a
// row must be to count as an outlier.
const outlierFactor = 4

// Features stands for the N × K(d+1) fuzzy feature matrix Q of one rule base,
// which is never formed. An observed row is [1, z] ⊗ μ. An imputed row is the
// mean of its donors' rows plus a correction of rank C, Shift·Directions.
//
// With this order of columns, the K(d+1) × C consequents P are also a
// (d+1) × KC matrix, and the outputs of all rules are one product with it.
type Features struct {
	Views preprocess.Views // one, or all for the joined base
	// Own is the view whose missing rows are imputed here, from Donors. Both are nil
	// for the joined base, which takes its donors' means as observed.
	Own               *preprocess.View
	Donors            *graphs.Donors
	Observed, Missing []int32
	Antecedents       *fuzzy.Antecedents
	Reach             float64     // how remote from the rules an observed row can be
	Shift             blas.Matrix // missing × C; no rows before the first imputation
	Directions        blas.Matrix // C × K(d+1)

	inputs  int         // d + 1
	mu      blas.Matrix // observed × K
	outlier []bool      // per observed row
}

// newFeatures fires the rules on every observed row.
func newFeatures(pool *compute.Pool, views preprocess.Views, all []int32, prepared *graphs.Prepared, antecedents *fuzzy.Antecedents) *Features {
	q := &Features{Views: views, Observed: all, Antecedents: antecedents, inputs: views.Width() + 1}
	if len(views) == 1 {
		q.Own, q.Observed, q.Missing = views[0], views[0].Observed, views[0].Missing
		q.Donors = prepared.Donors[q.Own]
	}
	q.mu = blas.New(len(q.Observed), antecedents.Rules())
	remote := make([]float64, len(q.Observed))
	fire(pool, q.mu, remote, antecedents, views, q.Observed)
	q.outlier = make([]bool, len(remote))
	far := outlierFactor * compute.Sum(remote) / float64(len(remote))
	for at, r := range remote {
		q.Reach, q.outlier[at] = max(q.Reach, r), r > far
	}
	return q
}

// fire evaluates the antecedents on the given rows.
func fire(pool *compute.Pool, mu blas.Matrix, remote []float64, antecedents *fuzzy.Antecedents, views preprocess.Views, rows []int32) {
	d := views.Width()
	pool.Each(len(rows), compute.BlockRows(d), func(ws *compute.Workspace, lo, hi int) {
		z := ws.Inputs.Matrix(hi-lo, d)
		views.Load(z, rows[lo:hi])
		antecedents.Fire(blas.Rows(mu, lo, hi), remote[lo:hi], z, ws.Work.Slice(len(z.Data)))
	})
}

// Width returns K(d+1).
func (q *Features) Width() int { return q.inputs * q.mu.Cols }

// Place returns the index of a row in Observed, or len(Observed) plus its index
// in Missing.
func (q *Features) Place(row int32) int {
	if q.Own == nil {
		return int(row)
	}
	return q.Own.Place(row)
}

// Moved reports whether the missing rows have left their donors' means.
func (q *Features) Moved() bool { return q.Shift.Rows > 0 }

// Outlier reports whether a row is observed, and unusually far from the rules.
func (q *Features) Outlier(row int32) bool {
	at := q.Place(row)
	return at < len(q.outlier) && q.outlier[at]
}

// RowWeight returns a row's W² of (8): 1 if it is observed, and if it is imputed,
// the square of the share of rows that have the view. In the joined base it is
// the square of the share of views that the row has.
func (q *Features) RowWeight(row int32) float64 {
	w := 0.0
	for _, v := range q.Views {
		if v.Has(row) {
			w++
		}
	}
	if w /= float64(len(q.Views)); w == 0 {
		w = float64(len(q.Views[0].Observed)) / float64(len(q.Observed)+len(q.Missing))
	}
	return w * w
}
