package journal

import (
	"math"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestDigestOfSparseViews(t *testing.T) {
	stored := func(features int, value float64, missing ...int) string {
		x := sparse.NewCSR(2, features, []int{0, 1, 1}, []int{1}, []float64{value})
		return Digest([]mat.Matrix{engine.Sparse{Matrix: x, Missing: missing}}, nil)
	}
	if stored(2, 5, 1) != Digest([]mat.Matrix{mat.NewDense(2, 2, []float64{0, 5, math.NaN(), math.NaN()})}, nil) {
		t.Error("a sparse view and its dense twin differ")
	}
	const huge = 1 << 40 // a row of so many would not fit in memory
	if plain := stored(huge, 5); plain == stored(huge, 6) || plain == stored(huge, 5, 1) {
		t.Error("different large views have one digest")
	}
}
