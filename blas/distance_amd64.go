package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func distanceRows(dst, x, points []float64, stride int, rows []int32) {
	switch backend.Active.ISA {
	case backend.AVX512:
		distanceRowsAVX512(&dst[0], &x[0], &points[0], &rows[0], len(rows), len(x), stride)
	case backend.AVX2:
		distanceRowsAVX2(&dst[0], &x[0], &points[0], &rows[0], len(rows), len(x), stride)
	default:
		distanceRowsGo(dst, x, points, stride, rows)
	}
}
