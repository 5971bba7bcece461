package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func distanceRows(dst, x, points []float64, stride int, rows []int32) {
	if backend.Active.ISA != backend.NEON {
		distanceRowsGo(dst, x, points, stride, rows)
		return
	}
	for i, r := range rows {
		dst[i] = sqDistNEON(len(x), firstOf(x), &points[int(r)*stride])
	}
}
