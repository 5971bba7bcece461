package blas

// prefetchValues is how much of a row is worth asking for: the processor
// follows a longer one by itself.
const prefetchValues = 64

// PrefetchRows starts to bring the listed rows into the cache.
func PrefetchRows(points Matrix, rows []int32) {
	if len(rows) > 0 {
		prefetchRows(&points.Data[0], &rows[0], len(rows), min(points.Cols, prefetchValues), points.Stride)
	}
}

func distanceRows(dst, x, points []float64, stride int, rows []int32) {
	switch isa {
	case avx512:
		distanceRowsAVX512(&dst[0], &x[0], &points[0], &rows[0], len(rows), len(x), stride)
	case avx2:
		distanceRowsAVX2(&dst[0], &x[0], &points[0], &rows[0], len(rows), len(x), stride)
	default:
		distanceRowsGo(dst, x, points, stride, rows)
	}
}

func distanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	switch isa {
	case avx512:
		return distanceStripAVX512(&dst[0], &x[0], &strip[0], len(x), bound)
	case avx2:
		return distanceStripAVX2(&dst[0], &x[0], &strip[0], len(x), bound)
	}
	return distanceStripGo(dst, x, strip, bound)
}
