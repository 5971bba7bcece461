//go:build !amd64 && !arm64

package scan

func distanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	return distanceStripGo(dst, x, strip, bound)
}
