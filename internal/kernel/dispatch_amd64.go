package kernel

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/backend"
)

func rises(dst, values []float64, s *Set, from, slope float64) (sum, squares float64) {
	switch backend.Active.ISA {
	case backend.AVX512:
		return risesAVX512(len(dst), &dst[0], &values[0], &s.Rows[0], &s.Strengths[0], from, slope)
	case backend.AVX2:
		return risesAVX2(len(dst), &dst[0], &values[0], &s.Rows[0], &s.Strengths[0], from, slope)
	}
	return risesGo(dst, values, s, from, slope)
}

func split(low, high, s *Set, values []float64, from, width, weakest float64) (lows, highs int) {
	switch backend.Active.ISA {
	case backend.AVX512:
		return splitAVX512(len(s.Rows), &values[0], &s.Rows[0], &s.Strengths[0], &low.Rows[0], &low.Strengths[0], &high.Rows[0], &high.Strengths[0], from, width, weakest)
	case backend.AVX2:
		return splitAVX2(len(s.Rows), &values[0], &s.Rows[0], &s.Strengths[0], &low.Rows[0], &low.Strengths[0], &high.Rows[0], &high.Strengths[0], from, width, weakest)
	}
	return splitGo(low, high, s, values, from, width, weakest)
}

func firstBelow(sums, weights, bounds []float64, bound float64) int {
	switch backend.Active.ISA {
	case backend.AVX512:
		return firstBelowAVX512(len(sums), &sums[0], &weights[0], &bounds[0], bound)
	case backend.AVX2:
		return firstBelowAVX2(len(sums), &sums[0], &weights[0], &bounds[0], bound)
	}
	return firstBelowGo(sums, weights, bounds, bound)
}

// filledBy returns the instruction set with the widest vectors that so many values can fill.
func filledBy(values int) backend.InstructionSet {
	switch isa := backend.Active.ISA; {
	case isa == backend.AVX512 && values >= 8:
		return isa
	case isa != backend.Portable && values >= 4:
		return backend.AVX2
	}
	return backend.Portable
}

func lowerRows(m blas.Matrix, tops, offsets []float64, floor float64) {
	switch filledBy(m.Cols) {
	case backend.AVX512:
		lowerRowsAVX512(m.Rows, m.Cols, &m.Data[0], m.Stride, &tops[0], &offsets[0], floor)
	case backend.AVX2:
		lowerRowsAVX2(m.Rows, m.Cols, &m.Data[0], m.Stride, &tops[0], &offsets[0], floor)
	default:
		lowerRowsGo(m, tops, offsets, floor)
	}
}

func project(dst, x []float64) {
	switch filledBy(len(x)) {
	case backend.AVX512:
		projectAVX512(len(x), &dst[0], &x[0])
	case backend.AVX2:
		projectAVX2(len(x), &dst[0], &x[0])
	default:
		projectGo(dst, x)
	}
}

// singleLanes returns the number of float32 values in a vector.
func singleLanes() int {
	if backend.Active.ISA == backend.AVX512 {
		return 16
	}
	return 8
}

func multiplySingles(n int, dst, x, y *float32) {
	if backend.Active.ISA == backend.AVX512 {
		multiplySinglesAVX512(n, dst, x, y)
	} else {
		multiplySinglesAVX2(n, dst, x, y)
	}
}

func roundRows(rows, cols int, dst *float32, dstRow int, src *float64, srcRow int) {
	if backend.Active.ISA == backend.AVX512 {
		roundRowsAVX512(rows, cols, dst, dstRow, src, srcRow)
	} else {
		roundRowsAVX2(rows, cols, dst, dstRow, src, srcRow)
	}
}

func addSingleTile(depth, vectors int, a, b *float32, c *float64, starts *int) {
	if backend.Active.ISA == backend.AVX512 {
		addSingleTileAVX512(depth, vectors, a, b, c, starts)
	} else {
		addSingleTileAVX2(depth, vectors, a, b, c, starts)
	}
}
