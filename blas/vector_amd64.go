package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func dot(x, y []float64) float64 {
	switch backend.Active.ISA {
	case backend.AVX512:
		return dotAVX512(len(x), firstOf(x), firstOf(y))
	case backend.AVX2:
		return dotAVX2(len(x), firstOf(x), firstOf(y))
	default:
		return dotGo(x, y)
	}
}

func sqDist(x, y []float64) float64 {
	switch backend.Active.ISA {
	case backend.AVX512:
		return sqDistAVX512(len(x), firstOf(x), firstOf(y))
	case backend.AVX2:
		return sqDistAVX2(len(x), firstOf(x), firstOf(y))
	default:
		return sqDistGo(x, y)
	}
}

func axpy(alpha float64, x, y []float64) {
	switch backend.Active.ISA {
	case backend.AVX512:
		axpyAVX512(len(x), alpha, firstOf(x), firstOf(y))
	case backend.AVX2:
		axpyAVX2(len(x), alpha, firstOf(x), firstOf(y))
	default:
		axpyGo(alpha, x, y)
	}
}

func mulAdd(dst, x, y, z []float64) {
	switch backend.Active.ISA {
	case backend.AVX512:
		mulAddAVX512(len(dst), firstOf(dst), firstOf(x), firstOf(y), firstOf(z))
	case backend.AVX2:
		mulAddAVX2(len(dst), firstOf(dst), firstOf(x), firstOf(y), firstOf(z))
	default:
		mulAddGo(dst, x, y, z)
	}
}

func scaleRows(dst Matrix, scale []float64, x Matrix) {
	switch backend.Active.ISA {
	case backend.AVX512:
		scaleRowsAVX512(x.Rows, x.Cols, firstOf(dst.Data), dst.Stride, firstOf(scale), firstOf(x.Data), x.Stride)
	case backend.AVX2:
		scaleRowsAVX2(x.Rows, x.Cols, firstOf(dst.Data), dst.Stride, firstOf(scale), firstOf(x.Data), x.Stride)
	default:
		scaleRowsGo(dst, scale, x)
	}
}

func exp(x []float64) {
	switch backend.Active.ISA {
	case backend.AVX512:
		expAVX512(len(x), firstOf(x))
	case backend.AVX2:
		expAVX2(len(x), firstOf(x))
	default:
		expGo(x)
	}
}
