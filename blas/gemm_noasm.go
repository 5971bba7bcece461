//go:build !amd64 && !arm64

package blas

func (p *product) runSIMD() { p.runGonum() }

func transposeBulk(_, _ Matrix) (rows, cols int) { return 0, 0 }

func substitute(x []float64, pivot float64, weight []float64, step int, known Matrix) {
	substituteGo(x, pivot, weight, step, known)
}
