package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func kron(wide, weight, narrow Matrix) {
	if backend.Active.ISA == backend.NEON && weight.Cols > 0 {
		kronNEON(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	} else {
		kronGo(wide, weight, narrow)
	}
}

func blend(wide, weight, narrow Matrix) {
	if backend.Active.ISA == backend.NEON && weight.Cols > 0 {
		blendNEON(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	} else {
		blendGo(wide, weight, narrow)
	}
}
