package blas

// The kernel's tile fills 24 of the 32 registers.
func tileHeight() int { return 4 }
func tileWidth() int  { return 12 }

func gemmKernel(m, n, k int, alpha float64, a *float64, aRow, aStep int, b *float64, bStep, bPanel int, beta float64, c *float64, cRow int) {
	gemmNEON(m, n, k, alpha, a, aRow, aStep, b, bStep, bPanel, beta, c, cRow)
}

func packKernel(rows, cols int, dst *float64, dstPanel int, src *float64, srcRow int) {
	packNEON(rows, cols, dst, dstPanel, src, srcRow)
}

func transposeKernel(rows, cols int, dst *float64, dstRow int, src *float64, srcRow int) {
	transposeNEON(rows, cols, dst, dstRow, src, srcRow)
}
