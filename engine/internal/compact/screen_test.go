package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// screened returns the columns that the first view keeps.
func screened(in Input) []int32 {
	s := newSample(in, allRows(in), len(in.Fitted))
	return (&view{rows: s.rows}).screen(in.X[0].Matrix, &in.Views[0].Transform, s.rows, s)
}

// Two large classes differ in 200 columns. A small one shows in column 290 alone, and
// more weakly than they do.
func wideInput() Input {
	return newInput(600, 3, func(x []float64, random *rand.Rand) int {
		class := random.IntN(2)
		for j := range 200 {
			x[j] += 3 * float64(class)
		}
		if random.IntN(20) == 0 {
			x[290] -= 2
			return 2
		}
		return class
	}, 300)
}

func TestEveryClassGetsItsBestColumns(t *testing.T) {
	columns := screened(wideInput())
	telling, _ := slices.BinarySearch(columns, 200)
	if len(slices.Compact(slices.Clone(columns))) != mostColumns || !slices.IsSorted(columns) || !slices.Contains(columns, 290) || telling < 2*mostColumns/3 {
		t.Errorf("the columns are %v", columns)
	}
	if narrow := screened(newInput(50, 2, byFirst, 100)); len(narrow) != 100 {
		t.Errorf("of 100 columns, %d are kept", len(narrow))
	}
}

func TestScreeningIgnoresUnitsAndGaps(t *testing.T) {
	in := wideInput()
	want := screened(in)
	for i := range in.Fitted {
		row := blas.Row(in.X[0].Dense, i)
		for j := range row {
			row[j] = 1e9 + row[j]*float64(1+j%7)
		}
	}
	if got := screened(in); !slices.Equal(got, want) {
		t.Errorf("in other units the columns are %v; want %v", got, want)
	}
	in.Views[0].Transform.Sentinels = make([][]float64, 300)
	in.Views[0].Transform.Sentinels[290] = []float64{-999}
	blas.Row(in.X[0].Dense, 0)[290], blas.Row(in.X[0].Dense, 1)[290] = -999, math.NaN()
	if got := screened(in); !slices.Contains(got, 290) {
		t.Errorf("with gaps the columns are %v", got)
	}
}

func TestASparseViewIsScreenedAsItsDenseCopy(t *testing.T) {
	in := wideInput()
	x := in.X[0].Dense
	for at, value := range x.Data {
		x.Data[at] = max(math.Abs(value)-1, 0)
	}
	want := screened(in)
	in.X[0] = preprocess.NewSparse(x.Rows, x.Cols, nil, func(visit func(i, j int, v float64)) {
		for at, value := range x.Data {
			visit(at/x.Cols, at%x.Cols, value)
		}
	})
	if got := screened(in); !slices.Equal(got, want) {
		t.Errorf("the columns are %v; want %v", got, want)
	}
}
