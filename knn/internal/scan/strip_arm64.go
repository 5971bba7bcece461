package scan

import "github.com/ssimv-tsk/ssimv/internal/backend"

func distanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	if backend.Active.ISA == backend.NEON {
		return distanceStripNEON(&dst[0], &x[0], &strip[0], len(x), bound)
	}
	return distanceStripGo(dst, x, strip, bound)
}
