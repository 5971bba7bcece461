package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// A regression is [ridge.Regression] or [tsk.Iterative].
type regression interface {
	Consequents(pool *compute.Pool, y blas.Matrix) blas.Matrix
	Solve(pool *compute.Pool, leftOut, y blas.Matrix, consequents bool) (p blas.Matrix)
	Slack(pool *compute.Pool) []float64
}

// A base is one member of the ensemble, on the loop's rows that it reads.
type base struct {
	*tsk.Member
	rows       []int32        // those that it is fitted to, then the others
	fitted     int            // the number of the first
	hidden     []int          // the place in rows of each held-out row, or −1
	w2         []float64      // W², before labelled rows are raised
	raised     []float64      // and after, for the fitted rows
	q          ridge.Operator // of the fitted rows
	rest       ridge.Operator // of the others
	reach      float64        // how remote from the rules its most remote row is
	regression regression
	outputs    blas.Matrix // F, each row's from the fit to the others
	// supervised is the P of each run's fit to its labelled rows alone. supervisedOutputs is its F,
	// or has no rows while no vote needs it, and supervisedHeldOut has that of the held-out rows.
	supervised, supervisedOutputs, supervisedHeldOut blas.Matrix
}

func newBases(e *env, members []*tsk.Member) (bases []*base) {
	for _, m := range members {
		bases = append(bases, &base{Member: m})
	}
	_ = e.eachBase(bases, func(e *env, b *base) error { // fails only if cancelled
		b.read(e)
		b.fire(e)
		return nil
	})
	return bases
}

// read sets b's rows and their weights.
func (b *base) read(e *env) {
	reads := func(i int32) bool { return b.Reads(e.rows[i]) }
	fitted := compute.Filter(compute.Without(compute.UpTo(len(e.rows)), e.unfitted), reads)
	b.rows, b.fitted = slices.Concat(fitted, compute.Filter(e.unfitted, reads)), len(fitted)
	b.w2 = make([]float64, len(b.rows))
	for at, i := range b.rows {
		b.w2[at] = b.RowWeight(e.rows[i])
	}
	for _, i := range e.folds.Hidden {
		at, found := slices.BinarySearch(fitted, i)
		if !found {
			at = -1
		}
		b.hidden = append(b.hidden, at)
	}
}

// fire sets b's Q and its reach.
func (b *base) fire(e *env) {
	sources := compute.Pick(e.rows, b.rows)
	if fitted := sources[:b.fitted]; b.factored(e) {
		b.q, b.reach = b.Operator(e.pool, fitted, e.budget.KeepsQ(b.fitted, b.Antecedents.Rules(), b.Width()))
	} else { // conjugate gradients read the strengths of every rule
		b.q, b.reach = b.Fire(e.pool, fitted)
	}
	rest, reach := b.Operator(e.pool, sources[b.fitted:], true)
	b.rest, b.reach = tsk.Rounded(e.budget, rest), max(b.reach, reach)
}

// factored reports whether b's equations are factored, and not solved by conjugate gradients.
func (b *base) factored(e *env) bool { return e.budget.Factors(b.fitted, b.Width(), b.Sparse()) }
