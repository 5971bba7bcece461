package scan

import "github.com/ssimv-tsk/ssimv/internal/backend"

func distanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	switch backend.Active.ISA {
	case backend.AVX512:
		return distanceStripAVX512(&dst[0], &x[0], &strip[0], len(x), bound)
	case backend.AVX2:
		return distanceStripAVX2(&dst[0], &x[0], &strip[0], len(x), bound)
	}
	return distanceStripGo(dst, x, strip, bound)
}
