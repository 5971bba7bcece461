package fuzzy

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Evaluate sets the n×C matrix f to the outputs of rules with consequents p, on
// rows with inputs x = [1, z] and firing strengths mu.
func Evaluate(ws *compute.Workspace, f, x, mu, p blas.Matrix) {
	byRule := ws.Wide.Matrix(x.Rows, mu.Cols*p.Cols)
	blas.Gemm(false, false, 1, x, compute.Shape(p.Data, x.Cols, byRule.Cols), 0, byRule)
	blas.Blend(f, mu, byRule)
}
