//go:build amd64 || arm64

package kernel

import "unsafe"

// prefetchBytes is how much of a row is worth asking for: the processor
// follows a longer one by itself.
const prefetchBytes = 512

// PrefetchRows starts to bring the listed rows of a row-major table into the cache.
func PrefetchRows[T int32 | float64](table []T, stride int, rows []int32) {
	if len(rows) > 0 && len(table) > 0 {
		size := stride * int(unsafe.Sizeof(table[0]))
		prefetchRows(uintptr(unsafe.Pointer(&table[0])), &rows[0], len(rows), min(size, prefetchBytes), size)
	}
}

// Prefetch starts to bring all of values into the cache.
func Prefetch[T int32 | float32](values []T) {
	if len(values) > 0 {
		var first int32
		prefetchRows(uintptr(unsafe.Pointer(&values[0])), &first, 1, 4*len(values), 0)
	}
}
