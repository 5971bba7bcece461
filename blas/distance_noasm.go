//go:build !amd64

package blas

// PrefetchRows starts to bring the listed rows of a row-major table into the cache.
func PrefetchRows[T int32 | float64](table []T, stride int, rows []int32) {}

// Prefetch starts to bring all of values into the cache.
func Prefetch[T int32 | float32](values []T) {}

func distanceRows(dst, x, points []float64, stride int, rows []int32) {
	distanceRowsGo(dst, x, points, stride, rows)
}

func distanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	return distanceStripGo(dst, x, strip, bound)
}
