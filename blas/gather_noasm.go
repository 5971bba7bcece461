//go:build !amd64 && !arm64

package blas

func gather(dst Matrix, alpha float64, indptr, ind []int, weight []float64, x Matrix) {
	gatherGo(dst, alpha, indptr, ind, weight, x)
}
