package assess

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestProjectionMatchesTheSortingMethod(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 12).Draw(t, "x")
		got := make([]float64, len(want))
		kernel.ProjectToSimplex(got, want)
		if enginetest.Simplex(want); !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
