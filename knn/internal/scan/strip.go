package scan

// StripWidth is the number of points in a strip: see [DistanceStrip].
const StripWidth = 32

// DistanceStrip sets dst to the squared distances from x to the points of a
// strip, and returns a bit for each that is at most bound. Coordinate j of
// point i is strip[j·StripWidth + i].
func DistanceStrip(dst *[StripWidth]float64, x, strip []float64, bound float64) uint32 {
	_ = strip[len(x)*StripWidth-1]
	return distanceStrip(dst, x, strip, bound)
}

func distanceStripGo(dst *[StripWidth]float64, x, strip []float64, bound float64) (hits uint32) {
	clear(dst[:])
	for j, value := range x {
		for i, other := range (*[StripWidth]float64)(strip[j*StripWidth:]) {
			dst[i] += (value - other) * (value - other)
		}
	}
	for i, d := range dst {
		if d <= bound {
			hits |= 1 << i
		}
	}
	return hits
}
