package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func kron(wide, weight, narrow Matrix) {
	switch backend.Active.ISA {
	case backend.AVX512:
		kronAVX512(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	case backend.AVX2:
		kronAVX2(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	default:
		kronGo(wide, weight, narrow)
	}
}

func blend(wide, weight, narrow Matrix) {
	switch backend.Active.ISA {
	case backend.AVX512:
		blendAVX512(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	case backend.AVX2:
		blendAVX2(wide.Rows, weight.Cols, narrow.Cols, firstOf(wide.Data), wide.Stride, firstOf(weight.Data), weight.Stride, firstOf(narrow.Data), narrow.Stride)
	default:
		blendGo(wide, weight, narrow)
	}
}
