package blas

// DistanceRows sets dst[i] to the squared distance from x to row rows[i] of
// points, summed from differences so that offsets cost no accuracy. A distance
// does not depend on the row's place in the list.
func DistanceRows(dst, x []float64, points Matrix, rows []int32) {
	if len(rows) == 0 {
		return
	}
	dst, x = dst[:len(rows)], x[:points.Cols]
	var highest uint32
	for _, r := range rows {
		highest = max(highest, uint32(r))
	}
	_ = points.Data[int(highest)*points.Stride+len(x)-1]
	distanceRows(dst, x, points.Data, points.Stride, rows)
}

func distanceRowsGo(dst, x, points []float64, stride int, rows []int32) {
	for i, r := range rows {
		row := points[int(r)*stride:][:len(x)]
		var even, odd float64
		j := 0
		for ; j+1 < len(x); j += 2 {
			a, b := row[j]-x[j], row[j+1]-x[j+1]
			even += a * a
			odd += b * b
		}
		if j < len(x) {
			even += (row[j] - x[j]) * (row[j] - x[j])
		}
		dst[i] = even + odd
	}
}
