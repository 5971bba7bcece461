package tsk

import (
	"cmp"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// Factor factors XᵀX + λI, where X is the given rows of Q, each times root(row).
func (q *Imputed) Factor(pool *compute.Pool, rows []int32, root func(row int32) float64, lambda float64) (*ridge.System, error) {
	p := q.Width()
	if len(rows) < p {
		return ridge.Dual(pool, q.Explicit(pool, rows, root), lambda)
	}
	gram, block := blas.New(p, p), 2*compute.BlockRows(p)
	pool.Sum(gram.Data, len(rows), compute.SumGrain(len(rows), p*p), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last && pool.Ctx.Err() == nil; lo += block {
			x := ws.Features.Matrix(min(block, last-lo), p)
			q.expandScaled(ws, x, rows[lo:lo+x.Rows], root)
			blas.AddLower(compute.Shape(acc, p, p), x, x)
		}
	})
	return ridge.Primal(pool, gram, lambda)
}

// FirstConsequents returns the P that solves (Qᵀ aW² Q + λI) P = Qᵀ aW² Y on the
// labelled rows, with equal view weights a, for each base. It solves only once,
// and the caller must not change them. It needs 2·N×C of scratch.
func (r *ImputedEnsemble) FirstConsequents(pool *compute.Pool, scratch compute.Scratch) ([]blas.Matrix, error) {
	if r.first != nil {
		return r.first, nil
	}
	first := make([]blas.Matrix, len(r.Bases))
	for v, b := range r.Bases {
		rows, weight := r.labels.Labelled, make([]float64, len(r.labels.Labelled))
		for at, i := range rows {
			weight[at] = b.Q.RowWeight(i) / float64(len(r.Bases))
		}
		p, err := ridge.NewEquations(pool, imputedRows{&b.Q, rows, scratch}, weight).Solve(pool, r.labels.Targets(rows), b.Lambda)
		if err := cmp.Or(err, pool.Ctx.Err()); err != nil {
			return nil, err
		}
		first[v] = p
	}
	r.first = first
	return first, nil
}

// imputedRows is some rows of an [Imputed] as a [ridge.Operator]. Its products need 2·N×C
// of scratch.
type imputedRows struct {
	q       *Imputed
	rows    []int32
	scratch compute.Scratch
}

func (x imputedRows) Width() int { return x.q.Width() }

func (x imputedRows) Mul(pool *compute.Pool, f, p blas.Matrix) {
	all := x.scratch.TakeMatrix(len(x.q.Observed)+len(x.q.Missing), p.Cols)
	x.q.Mul(pool, all, p, x.scratch)
	pool.Gather(f, all, x.rows)
}

func (x imputedRows) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	all := x.scratch.TakeMatrix(len(x.q.Observed)+len(x.q.Missing), g.Cols)
	clear(all.Data)
	compute.Scatter(all, x.rows, g)
	x.q.MulT(pool, dst, all, x.scratch)
}

func (x imputedRows) Expand(ws *compute.Workspace, dst blas.Matrix, lo int) {
	x.q.expand(ws, dst, x.rows[lo:lo+dst.Rows])
}

func (x imputedRows) Kernel(pool *compute.Pool) blas.Matrix {
	return ridge.Outer(pool, x.q.Explicit(pool, x.rows, nil))
}
