//go:build !amd64 && !arm64

package blas

func distanceRows(dst, x, points []float64, stride int, rows []int32) {
	distanceRowsGo(dst, x, points, stride, rows)
}
