package blas

import "unsafe"

// firstOf returns the address of x[0], even if x is empty.
func firstOf(x []float64) *float64 { return unsafe.SliceData(x) }

func dot(x, y []float64) float64 {
	switch isa {
	case avx512:
		return dotAVX512(len(x), firstOf(x), firstOf(y))
	case avx2:
		return dotAVX2(len(x), firstOf(x), firstOf(y))
	default:
		return dotGo(x, y)
	}
}

func sqDist(x, y []float64) float64 {
	switch isa {
	case avx512:
		return sqDistAVX512(len(x), firstOf(x), firstOf(y))
	case avx2:
		return sqDistAVX2(len(x), firstOf(x), firstOf(y))
	default:
		return sqDistGo(x, y)
	}
}

func axpy(alpha float64, x, y []float64) {
	switch isa {
	case avx512:
		axpyAVX512(len(x), alpha, firstOf(x), firstOf(y))
	case avx2:
		axpyAVX2(len(x), alpha, firstOf(x), firstOf(y))
	default:
		axpyGo(alpha, x, y)
	}
}

func mulAdd(dst, x, y, z []float64) {
	switch isa {
	case avx512:
		mulAddAVX512(len(dst), firstOf(dst), firstOf(x), firstOf(y), firstOf(z))
	case avx2:
		mulAddAVX2(len(dst), firstOf(dst), firstOf(x), firstOf(y), firstOf(z))
	default:
		mulAddGo(dst, x, y, z)
	}
}

func scaleRows(dst Matrix, scale []float64, x Matrix) {
	switch isa {
	case avx512:
		scaleRowsAVX512(x.Rows, x.Cols, firstOf(dst.Data), dst.Stride, firstOf(scale), firstOf(x.Data), x.Stride)
	case avx2:
		scaleRowsAVX2(x.Rows, x.Cols, firstOf(dst.Data), dst.Stride, firstOf(scale), firstOf(x.Data), x.Stride)
	default:
		scaleRowsGo(dst, scale, x)
	}
}

func exp(x []float64) {
	switch isa {
	case avx512:
		expAVX512(len(x), firstOf(x))
	case avx2:
		expAVX2(len(x), firstOf(x))
	default:
		expGo(x)
	}
}
