package viewrows

import (
	"fmt"
	"math"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestASparseViewReadsAsItsDenseTwin(t *testing.T) {
	nan := math.NaN()
	dense := mat.NewDense(5, 2, []float64{0, 3, nan, nan, 0, 0, nan, 0, nan, nan})
	stored := sparse.NewCSR(5, 2, []int{0, 1, 2, 2, 3, 5}, []int{1, 0, 0, 0, 1}, []float64{3, 7, nan, nan, nan})
	show := func(x mat.Matrix) string { return fmt.Sprint(mat.DenseCopyOf(Dense(x)).RawMatrix().Data, Present(x)) }
	for _, x := range []mat.Matrix{dense, engine.Sparse{Matrix: stored, Missing: []int{1}}} {
		if got, want := show(x), "[0 3 NaN NaN 0 0 NaN 0 NaN NaN] [true false true true false]"; got != want {
			t.Errorf("%T is %s, want %s", x, got, want)
		}
		part := Take(x, []int{2, 1, 0})
		if got, want := fmt.Sprintf("%T %s", part, show(part)), fmt.Sprintf("%T [0 0 NaN NaN 0 3] [true false true]", x); got != want {
			t.Errorf("three rows are %s, want %s", got, want)
		}
	}
}
