package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// An env is what every update may use: the settings and the plan, which it only
// reads, and the means to run loops and report.
type env struct {
	*plan
	config     Config
	budget     budget.Budget
	sharpening assess.Sharpening

	pool    *compute.Pool
	log     *trace.Log
	scratch compute.Buffer
}

func newEnv(pool *compute.Pool, log *trace.Log, in Input, config Config) *env {
	return &env{plan: newPlan(in, config), config: config, budget: in.Budget, sharpening: assess.Sharpening{Power: config.Power, Factor: in.Factor}, pool: pool, log: log}
}

// spare returns room for three wide matrices, which is free between updates.
func (e *env) spare() compute.Scratch {
	return e.scratch.Slice(3 * len(e.rows) * e.folds.Runs() * e.classes)
}

// eachBase calls update on several bases at once, each with an env of its own.
func (e *env) eachBase(bases []*base, update func(e *env, b *base) error) error {
	return e.pool.Tasks(len(bases), func(pool *compute.Pool, v int) error {
		own := *e
		own.pool, own.scratch = pool, nil
		return update(&own, bases[v])
	})
}

// wide returns zeros for each row and run.
func (e *env) wide() blas.Matrix { return blas.New(len(e.rows), e.folds.Runs()*e.classes) }

// reuse returns the wide matrix *m, which it makes if there is none. Its content is unspecified.
func (e *env) reuse(m *blas.Matrix) blas.Matrix {
	if m.Rows == 0 {
		*m = e.wide()
	}
	return *m
}

// clamp sets the rows of m whose labels a run sees to those labels.
func (e *env) clamp(m blas.Matrix) {
	for run, labels := range e.folds.Visible {
		block := e.folds.Block(m, run)
		for _, i := range labels.Labelled {
			row := blas.Row(block, int(i))
			clear(row)
			row[labels.Class[i]] = 1
		}
	}
}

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

// labels are the pseudo labels of every run, and how they were decided.
type labels struct {
	y        blas.Matrix // Y
	voted    blas.Matrix // the balanced outputs that Y was sharpened from
	balances []assess.Balance
	shares   assess.Shares
	first    bool // until Y has been set
}

func newLabels(e *env, shares assess.Shares) *labels {
	l := &labels{y: e.wide(), voted: e.wide(), shares: shares, first: true}
	l.resetBalances(e)
	return l
}

func (l *labels) resetBalances(e *env) {
	l.balances = nil
	for range e.folds.Runs() {
		l.balances = append(l.balances, assess.NewBalance(&e.sharpening))
	}
}
