package kernel

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"gonum.org/v1/gonum/floats"
)

func TestLowerRows(t *testing.T) {
	const rows, floor = 5, -2
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, cols := range lengths[1:] {
			m, offsets := kerneltest.MovedMatrix(rows, cols, 1, -9), kerneltest.MovedMatrix(1, cols, 0.5, 0).Data[:cols]
			want, tops, wantTops := slices.Clone(m.Data), make([]float64, rows), make([]float64, rows)
			for i := range rows {
				row := want[i*m.Stride:][:cols]
				floats.Add(row, offsets)
				wantTops[i] = slices.Max(row)
				for k := range row {
					row[k] = max(row[k]-wantTops[i], floor)
				}
			}
			if LowerRows(m, tops, offsets, floor); !floats.Same(m.Data, want) || !slices.Equal(tops, wantTops) {
				t.Errorf("%d columns: the first row is %v below %v; want %v below %v", cols, blas.Row(m, 0), tops[0], want[:cols], wantTops[0])
			}
		}
	})
}
