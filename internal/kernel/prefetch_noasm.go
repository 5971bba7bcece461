//go:build !amd64 && !arm64

package kernel

// PrefetchRows starts to bring the listed rows of a row-major table into the cache.
func PrefetchRows[T int32 | float64](table []T, stride int, rows []int32) {}

// Prefetch starts to bring all of values into the cache.
func Prefetch[T int32 | float32](values []T) {}
