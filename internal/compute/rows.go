package compute

// UpTo returns 0, 1, …, n−1.
func UpTo(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// Sample returns at most n of rows, in order. It takes one from each of n
// equal stretches, at an irregular place so that periodic data cannot fool it.
func Sample(rows []int32, n int) []int32 {
	if len(rows) <= n {
		return rows
	}
	picked := make([]int32, n)
	for i := range picked {
		picked[i] = rows[samplePlace(i, n, len(rows))]
	}
	return picked
}

// SamplePlaces returns the places that Sample takes from so many rows.
func SamplePlaces(rows, n int) []int {
	places := make([]int, max(min(rows, n), 0))
	for i := range places {
		places[i] = samplePlace(i, len(places), rows)
	}
	return places
}

// samplePlace returns the place that is taken from stretch i of n.
func samplePlace(i, n, rows int) int {
	lo, hi := int64(i)*int64(rows)/int64(n), int64(i+1)*int64(rows)/int64(n)
	return int(lo + int64((uint64(i)*0x9e3779b97f4a7c15>>33)%uint64(hi-lo)))
}

// Filter returns the rows that keep accepts.
func Filter(rows []int32, keep func(row int32) bool) []int32 {
	count := 0
	for _, i := range rows {
		if keep(i) {
			count++
		}
	}
	kept := make([]int32, 0, count)
	for _, i := range rows {
		if keep(i) {
			kept = append(kept, i)
		}
	}
	return kept
}

// Without returns the rows that are not among others. Both lists ascend. If others is
// empty, the result is rows itself.
func Without(rows, others []int32) []int32 {
	if len(others) == 0 {
		return rows
	}
	kept := make([]int32, 0, len(rows))
	for _, i := range rows {
		for len(others) > 0 && others[0] < i {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != i {
			kept = append(kept, i)
		}
	}
	return kept
}

// Pick returns the values of some rows, or nil if values is.
func Pick[T int | int32 | float64](values []T, rows []int32) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for at, i := range rows {
		picked[at] = values[i]
	}
	return picked
}
