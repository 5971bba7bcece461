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

	pool *compute.Pool
	log  *trace.Log
}

func newEnv(pool *compute.Pool, log *trace.Log, in Input, config Config) *env {
	return &env{newPlan(in, config), config, in.Budget, assess.Sharpening{Power: config.Power, Factor: in.Factor}, pool, log}
}

// wide returns zeros for each row and run.
func (e *env) wide() blas.Matrix { return blas.New(len(e.rows), e.folds.Runs()*e.classes) }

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
	Solve(pool *compute.Pool, y blas.Matrix, consequents bool) (leftOut, p blas.Matrix)
	Slack(pool *compute.Pool) []float64
}

// A base is one member of the ensemble, on the loop's rows that it reads.
type base struct {
	*tsk.Member
	rows       []int32        // those that it is fitted to, then the others
	fitted     int            // the number of the first
	w2         []float64      // W², before labelled rows are raised
	raised     []float64      // and after, for the fitted rows
	q          ridge.Operator // of the fitted rows
	rest       *tsk.Q         // of the others
	reach      float64        // how remote from the rules its most remote row is
	regression regression
	outputs    blas.Matrix // F, each row's from the fit to the others
	// supervised is the P of each run's fit to its labelled rows alone, and
	// supervisedOutputs its F.
	supervised, supervisedOutputs blas.Matrix
}

func newBases(e *env, members []*tsk.Member) (bases []*base) {
	for _, m := range members {
		reads := func(i int32) bool { return m.Reads(e.rows[i]) }
		fitted := compute.Filter(compute.Without(compute.UpTo(len(e.rows)), e.unfitted), reads)
		b := &base{Member: m, rows: slices.Concat(fitted, compute.Filter(e.unfitted, reads)), fitted: len(fitted)}
		for _, i := range b.rows {
			b.w2 = append(b.w2, m.RowWeight(e.rows[i]))
		}
		b.fire(e, m.Sparse() || e.budget.KeepsQ(b.fitted, m.Antecedents.Rules(), m.Width()))
		bases = append(bases, b)
	}
	return bases
}

// fire sets b's Q and its reach. keep says whether the Q of the fitted rows is held in memory.
func (b *base) fire(e *env, keep bool) {
	sources := compute.Pick(e.rows, b.rows)
	if keep {
		q, reach := b.Fire(e.pool, sources[:b.fitted])
		b.q, b.reach = q.SkipSilent(e.pool), reach
	} else {
		b.q, b.reach = b.Refire(e.pool, sources[:b.fitted])
	}
	rest, reach := b.Fire(e.pool, sources[b.fitted:])
	b.rest, b.reach = rest.SkipSilent(e.pool), max(b.reach, reach)
}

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
