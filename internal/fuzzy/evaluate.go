package fuzzy

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// Evaluate sets the n×C matrix f to the outputs of rules with consequents p, on
// rows with inputs x = [1, z], which may be sparse, and firing strengths mu.
func Evaluate(ws *compute.Workspace, f blas.Matrix, x design.Matrix, mu, p blas.Matrix) {
	byRule := ws.Wide.Matrix(x.Rows, mu.Cols*p.Cols)
	x.Mul(byRule, compute.Shape(p.Data, x.Cols, byRule.Cols))
	blas.Blend(f, mu, byRule)
}
