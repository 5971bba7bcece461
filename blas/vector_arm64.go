package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func dot(x, y []float64) float64 {
	if backend.Active.ISA == backend.NEON {
		return dotNEON(len(x), firstOf(x), firstOf(y))
	}
	return dotGo(x, y)
}

func sqDist(x, y []float64) float64 {
	if backend.Active.ISA == backend.NEON {
		return sqDistNEON(len(x), firstOf(x), firstOf(y))
	}
	return sqDistGo(x, y)
}

func axpy(alpha float64, x, y []float64) {
	if backend.Active.ISA == backend.NEON {
		axpyNEON(len(x), alpha, firstOf(x), firstOf(y))
	} else {
		axpyGo(alpha, x, y)
	}
}

func mulAdd(dst, x, y, z []float64) {
	if backend.Active.ISA == backend.NEON {
		mulAddNEON(len(dst), firstOf(dst), firstOf(x), firstOf(y), firstOf(z))
	} else {
		mulAddGo(dst, x, y, z)
	}
}

func scaleRows(dst Matrix, scale []float64, x Matrix) {
	if backend.Active.ISA == backend.NEON {
		kronNEON(x.Rows, 1, x.Cols, firstOf(dst.Data), dst.Stride, firstOf(scale), 1, firstOf(x.Data), x.Stride)
	} else {
		scaleRowsGo(dst, scale, x)
	}
}

func exp(x []float64) {
	if backend.Active.ISA == backend.NEON {
		expNEON(len(x), firstOf(x))
	} else {
		expGo(x)
	}
}
