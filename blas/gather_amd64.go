package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

// gatherVectors is the most vectors of a row that the kernel sums at once.
const gatherVectors = 8

func gather(dst Matrix, alpha float64, indptr, ind []int, weight []float64, x Matrix) {
	if backend.Active.ISA == backend.Portable {
		gatherGo(dst, alpha, indptr, ind, weight, x)
		return
	}
	width := gatherVectors * vectorLanes()
	for j := 0; j < dst.Cols; j += width {
		cols := min(width, dst.Cols-j)
		ahead := edgesAhead(cols)
		var ok bool
		if backend.Active.ISA == backend.AVX512 && cols >= vectorLanes() {
			ok = gatherAVX512(dst.Rows, cols, &dst.Data[j], dst.Stride, alpha, &indptr[0], &ind[0], &weight[0], len(ind), ahead, &x.Data[j], x.Rows, x.Stride)
		} else {
			ok = gatherAVX2(dst.Rows, cols, &dst.Data[j], dst.Stride, alpha, &indptr[0], &ind[0], &weight[0], len(ind), ahead, &x.Data[j], x.Rows, x.Stride)
		}
		if !ok {
			panic(badIndex)
		}
	}
}
