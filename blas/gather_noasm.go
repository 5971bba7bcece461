//go:build !amd64

package blas

func gather(dst Matrix, indptr, ind []int, weight []float64, x Matrix) {
	gatherGo(dst, indptr, ind, weight, x)
}
