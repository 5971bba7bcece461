package kernel

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// LowerRows is the first step of a softmax. It adds offsets to each row of m, and sets tops to
// each row's greatest value. It then subtracts that value, and raises what falls below floor to it.
func LowerRows(m blas.Matrix, tops, offsets []float64, floor float64) {
	if m.Rows > 0 && m.Cols > 0 {
		_ = m.Data[(m.Rows-1)*m.Stride+m.Cols-1]
		lowerRows(m, tops[:m.Rows], offsets[:m.Cols], floor)
	}
}

func lowerRowsGo(m blas.Matrix, tops, offsets []float64, floor float64) {
	for i := range tops {
		row, top := blas.Row(m, i)[:len(offsets)], math.Inf(-1)
		for k, offset := range offsets {
			if row[k] += offset; row[k] > top { // far quicker than max
				top = row[k]
			}
		}
		for k := range row {
			row[k] = max(row[k]-top, floor)
		}
		tops[i] = top
	}
}
