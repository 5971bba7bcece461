package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

func gather(dst Matrix, alpha float64, indptr, ind []int, weight []float64, x Matrix) {
	if backend.Active.ISA != backend.NEON {
		gatherGo(dst, alpha, indptr, ind, weight, x)
	} else if !gatherNEON(dst.Rows, dst.Cols, &dst.Data[0], dst.Stride, alpha, &indptr[0], &ind[0], &weight[0], len(ind), edgesAhead(dst.Cols), &x.Data[0], x.Rows, x.Stride) {
		panic(badIndex)
	}
}
