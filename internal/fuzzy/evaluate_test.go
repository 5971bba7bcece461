package fuzzy

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

func TestEvaluateGivesTheSameOutputsInEitherOrder(t *testing.T) {
	x, mu := design.FromDense(matrix(2, 1, 2, 1, -1)), matrix(2, 0.25, 0.75, 1, 0)
	for outputs, expands := range map[int]bool{3: false, 4: true} {
		p, f := blas.New(4, outputs), blas.New(2, outputs)
		for j, value := range []float64{4, 8, 2, -4} { // the intercepts of both rules, then their slopes
			blas.Row(p, j)[outputs-1] = value
		}
		Evaluate(new(compute.Workspace), f, x, mu, p)
		want := make([]float64, 2*outputs)
		want[outputs-1], want[2*outputs-1] = 0.25*(4+2*2)+0.75*(8-4*2), 4-2
		if !slices.Equal(f.Data, want) || Expands(x, outputs) != expands {
			t.Errorf("%d outputs: got %v, want %v", outputs, f.Data, want)
		}
	}
}
