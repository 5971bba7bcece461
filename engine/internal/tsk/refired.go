package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// refired gives the rows of a dense member's Q by evaluating its antecedents again.
type refired struct {
	member *Member
	rows   []int32
}

// Operator returns the Q of some rows in its quickest form, and how remote from the rules the most
// remote row is. Unless keep is set, a dense Q takes next to no memory, and each product evaluates the
// antecedents again.
func (m *Member) Operator(pool *compute.Pool, rows []int32, keep bool) (q ridge.Operator, reach float64) {
	some, _ := m.Fire(pool, compute.Sample(rows, firingSample))
	w := &patchwork{expander: refired{m, rows}, rules: some.mu.Cols, inputs: some.cols, skips: mostlySilent(some.mu)}
	if m.Sparse() || keep && !w.skips {
		whole, reach := m.Fire(pool, rows)
		return whole.Operator(pool), reach
	}
	strongest := make([]int, len(rows))
	reach = m.eachBlock(pool, rows, func(lo, hi int, _, mu blas.Matrix) {
		if w.skips {
			argmaxRows(strongest[lo:hi], mu)
		}
	})
	w.order, w.load = byRule(strongest, w.rules), func(ws *compute.Workspace, places []int32) (_, _ blas.Matrix) {
		x, mu := m.fireBlock(ws, compute.Pick(rows, places))
		return x.Dense, mu
	}
	if keep {
		w.keep(pool)
	}
	return w, reach
}

// Expand writes the rows from lo on to dst.
func (q refired) Expand(ws *compute.Workspace, dst blas.Matrix, lo int) {
	x, mu := q.member.fireBlock(ws, q.rows[lo:lo+dst.Rows])
	blas.Kron(dst, x.Dense, mu)
}

// Kernel returns the lower triangle of Q·Qᵀ.
func (q refired) Kernel(pool *compute.Pool) blas.Matrix {
	whole, _ := q.member.Fire(pool, q.rows)
	return whole.Kernel(pool)
}
