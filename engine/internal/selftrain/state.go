package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An env is what every update may use: the settings and the plan, which it only
// reads, and the means to run loops and report.
type env struct {
	*plan
	config     Config
	sharpening assess.Sharpening
	sizes      []float64 // the labelled rows of each class

	pool *compute.Pool
	log  *trace.Log
}

// block views one block's columns of a matrix that has them all.
func (e *env) block(m blas.Matrix, block int) blas.Matrix {
	m = compute.ColumnsFrom(m, block*e.classes)
	m.Cols = e.classes
	return m
}

// wide returns zeros for each row and block.
func (e *env) wide() blas.Matrix { return blas.New(len(e.rows), e.blocks()*e.classes) }

// clamp sets the rows of m whose labels a block sees to those labels.
func (e *env) clamp(m blas.Matrix) {
	for i, class := range e.class {
		for b := 0; class >= 0 && b < e.blocks(); b++ {
			if e.known(b, int32(i)) {
				row := blas.Row(e.block(m, b), i)
				clear(row)
				row[class] = 1
			}
		}
	}
}

// heldOut returns, for each hidden row, its row of m in the block that hides it.
func (e *env) heldOut(m blas.Matrix) blas.Matrix {
	rows := slices.Concat(e.folds...)
	held := blas.New(len(rows), e.classes)
	for at, i := range rows {
		copy(blas.Row(held, at), blas.Row(e.block(m, e.hiddenIn[i]), int(i)))
	}
	return held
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
	rows       []int32   // those that it is fitted to, then the onlookers
	fitted     int       // the number of the first
	w2         []float64 // W², before labelled rows are raised
	raised     []float64 // and after, for the fitted rows
	q          *tsk.Q
	reach      float64
	regression regression
	a          float64     // its view weight
	outputs    blas.Matrix // F, each row's from the fit to the others
}

func newBase(e *env, m *tsk.Member) *base {
	reads := func(i int32) bool { return m.Reads(e.rows[i]) }
	fitted := compute.Filter(compute.Without(compute.UpTo(len(e.rows)), e.onlookers), reads)
	b := &base{Member: m, rows: slices.Concat(fitted, compute.Filter(e.onlookers, reads)), fitted: len(fitted)}
	sources := make([]int32, len(b.rows))
	for at, i := range b.rows {
		sources[at], b.w2 = e.rows[i], append(b.w2, m.RowWeight(e.rows[i]))
	}
	b.q, b.reach = m.Fire(e.pool, sources)
	return b
}

// labels are the pseudo labels of every block, and how they were decided.
type labels struct {
	y        blas.Matrix // Y
	voted    blas.Matrix // the balanced outputs that Y was sharpened from
	balances []assess.Balance
	shares   assess.Shares
	first    bool // until Y has been set
}

func newLabels(e *env, prior *assess.Prior) *labels {
	l := &labels{y: e.wide(), voted: e.wide(), shares: prior.Shares(), first: true}
	for range e.blocks() {
		l.balances = append(l.balances, assess.NewBalance(&e.sharpening))
	}
	return l
}
