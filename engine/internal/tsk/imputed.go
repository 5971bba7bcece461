package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// outlierFactor is how many times more remote from the rules than the mean a
// row must be to count as an outlier.
const outlierFactor = 4

// Imputed is the Q of the paper's loop, which has a row for every row of the data. The
// observed rows are a [Q]. An imputed row is the mean of its donors' rows plus a
// correction of rank C, Shift·Directions.
type Imputed struct {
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

	observed *Q
	outlier  []bool // per observed row
}

// newImputed fires the rules on every observed row. It reads their features from the
// views when it needs them, since a copy would double the memory of a large fit.
func newImputed(pool *compute.Pool, views preprocess.Views, all []int32, prepared *graphs.Prepared, antecedents *fuzzy.Antecedents) *Imputed {
	q := &Imputed{Views: views, Observed: all, Antecedents: antecedents}
	if len(views) == 1 {
		q.Own, q.Observed, q.Missing = views[0], views[0].Observed, views[0].Missing
		q.Donors = prepared.Donors[q.Own]
	}
	load := func(space *compute.Buffer, lo, hi int) design.Matrix {
		return design.FromDense(views.Extended(space, q.Observed[lo:hi]))
	}
	var remote []float64
	q.observed, remote = fire(pool, antecedents, load, len(q.Observed))
	q.outlier = make([]bool, len(remote))
	far := outlierFactor * compute.Sum(remote) / float64(len(remote))
	for at, r := range remote {
		q.Reach, q.outlier[at] = max(q.Reach, r), r > far
	}
	return q
}

// Width returns K(d+1).
func (q *Imputed) Width() int { return q.observed.Width() }

// Place returns the index of a row in Observed, or len(Observed) plus its index
// in Missing.
func (q *Imputed) Place(row int32) int {
	if q.Own == nil {
		return int(row)
	}
	return q.Own.Place(row)
}

// Moved reports whether the missing rows have left their donors' means.
func (q *Imputed) Moved() bool { return q.Shift.Rows > 0 }

// Outlier reports whether a row is observed, and unusually far from the rules.
func (q *Imputed) Outlier(row int32) bool {
	at := q.Place(row)
	return at < len(q.outlier) && q.outlier[at]
}

// RowWeight returns a row's W² of (8): 1 if it is observed, and if it is imputed,
// the square of the share of rows that have the view. In the joined base it is
// the square of the share of views that the row has.
func (q *Imputed) RowWeight(row int32) float64 {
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
