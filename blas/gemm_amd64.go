package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

// vectorLanes returns the number of float64 values in a register.
func vectorLanes() int {
	if backend.Active.ISA == backend.AVX512 {
		return 8
	}
	return 4
}

// The kernel's tile is as high as a vector is long, and three vectors wide.
func tileHeight() int { return vectorLanes() }
func tileWidth() int  { return 3 * vectorLanes() }

func gemmKernel(m, n, k int, alpha float64, a *float64, aRow, aStep int, b *float64, bStep, bPanel int, beta float64, c *float64, cRow int) {
	if backend.Active.ISA == backend.AVX512 {
		gemmAVX512(m, n, k, alpha, a, aRow, aStep, b, bStep, bPanel, beta, c, cRow)
	} else {
		gemmAVX2(m, n, k, alpha, a, aRow, aStep, b, bStep, bPanel, beta, c, cRow)
	}
}

func packKernel(rows, cols int, dst *float64, dstPanel int, src *float64, srcRow int) {
	if backend.Active.ISA == backend.AVX512 {
		packAVX512(rows, cols, dst, dstPanel, src, srcRow)
	} else {
		packAVX2(rows, cols, dst, dstPanel, src, srcRow)
	}
}

func transposeKernel(rows, cols int, dst *float64, dstRow int, src *float64, srcRow int) {
	transposeAVX2(rows, cols, dst, dstRow, src, srcRow)
}
