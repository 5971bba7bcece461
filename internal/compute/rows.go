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
		lo, hi := int64(i)*int64(len(rows))/int64(n), int64(i+1)*int64(len(rows))/int64(n)
		picked[i] = rows[lo+int64((uint64(i)*0x9e3779b97f4a7c15>>33)%uint64(hi-lo))]
	}
	return picked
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
