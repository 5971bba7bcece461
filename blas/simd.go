//go:build amd64 || arm64

package blas

import "unsafe"

// firstOf returns the address of x[0], even if x is empty.
func firstOf(x []float64) *float64 { return unsafe.SliceData(x) }

// gatherLines is the number of cache lines that Gather keeps on their way from memory.
const gatherLines = 80

// edgesAhead returns how far ahead Gather prefetches rows of so many columns.
func edgesAhead(cols int) int { return max(1, gatherLines/(cols/lineValues+1)) }
