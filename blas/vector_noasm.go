//go:build !amd64 && !arm64

package blas

func dot(x, y []float64) float64 { return dotGo(x, y) }

func sqDist(x, y []float64) float64 { return sqDistGo(x, y) }

func axpy(alpha float64, x, y []float64) { axpyGo(alpha, x, y) }

func mulAdd(dst, x, y, z []float64) { mulAddGo(dst, x, y, z) }

func scaleRows(dst Matrix, scale []float64, x Matrix) { scaleRowsGo(dst, scale, x) }

func exp(x []float64) { expGo(x) }
