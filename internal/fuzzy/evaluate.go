package fuzzy

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// Evaluate sets the n×C matrix f to the outputs of rules with consequents p, on
// rows with inputs x = [1, z], which may be sparse, and firing strengths mu.
func Evaluate(ws *compute.Workspace, f blas.Matrix, x design.Matrix, mu, p blas.Matrix) {
	if Expands(x, p.Cols) {
		q := ws.Wide.Matrix(x.Rows, p.Rows)
		blas.Kron(q, x.Dense, mu)
		blas.Gemm(false, false, 1, q, p, 0, f)
		return
	}
	byRule := ws.Wide.Matrix(x.Rows, mu.Cols*p.Cols)
	x.Mul(byRule, compute.Shape(p.Data, x.Cols, byRule.Cols))
	blas.Blend(f, mu, byRule)
}

// Expands reports whether a product with so many outputs is best taken through the fuzzy
// features x ⊗ μ, and not through the outputs of each rule. Both take the same
// multiplications, and the first is quicker once it writes at most half as much to memory.
func Expands(x design.Matrix, outputs int) bool { return !x.IsSparse() && 2*x.Cols <= outputs }
