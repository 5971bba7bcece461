package tsk

import (
	"cmp"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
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
		first[v] = blas.New(b.Q.Width(), r.labels.Classes())
		if err := cmp.Or(b.fitLabelled(pool, first[v], r.labels, 1/float64(len(r.Bases)), scratch), pool.Ctx.Err()); err != nil {
			return nil, err
		}
	}
	r.first = first
	return first, nil
}

func (b *ImputedBase) fitLabelled(pool *compute.Pool, p blas.Matrix, labels *preprocess.Labels, a float64, scratch compute.Scratch) error {
	root := func(i int32) float64 { return math.Sqrt(a * b.Q.RowWeight(i)) }
	system, err := b.Q.Factor(pool, labels.Labelled, root, b.Lambda)
	if err != nil {
		return err
	}
	if len(labels.Labelled) < b.Q.Width() {
		return system.FitDual(pool, p, labels.Targets(labels.Labelled, root))
	}
	y := scratch.TakeMatrix(len(labels.Class), p.Cols)
	clear(y.Data)
	for _, i := range labels.Labelled {
		blas.Row(y, int(i))[labels.Class[i]] = a * b.Q.RowWeight(i)
	}
	b.Q.MulT(pool, p, y, scratch)
	return system.Solve(pool, p, p)
}
