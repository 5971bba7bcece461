package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// panel is the number of rows or columns of a triangle in one product.
const panel = 96

// An inverse is (G + λI)⁻¹ = L⁻ᵀL⁻¹ for a Gram matrix G, kept as L⁻¹.
type inverse struct {
	lower blas.Matrix
	// lambda is λ, raised if rounding would swamp it.
	lambda float64
}

// mul returns (G + λI)⁻¹·b.
func (v *inverse) mul(pool *compute.Pool, b blas.Matrix) blas.Matrix {
	n, half := b.Rows, blas.New(b.Rows, b.Cols)
	pool.Each(n, panel, func(_ *compute.Workspace, lo, hi int) {
		lo, hi = n-hi, n-lo // the longest rows first, to share out evenly
		l := blas.Rows(v.lower, lo, hi)
		l.Cols = hi
		blas.Gemm(false, false, 1, l, blas.Rows(b, 0, hi), 0, blas.Rows(half, lo, hi))
	})
	return v.root(pool, half)
}

// root returns L⁻ᵀ·b. If b is white noise, its columns have the inverse as their
// covariance.
func (v *inverse) root(pool *compute.Pool, b blas.Matrix) blas.Matrix {
	n, product := b.Rows, blas.New(b.Rows, b.Cols)
	pool.Each(n, panel, func(_ *compute.Workspace, lo, hi int) {
		l := compute.ColumnsFrom(blas.Rows(v.lower, lo, n), lo)
		l.Cols = hi - lo
		blas.Gemm(true, false, 1, l, blas.Rows(b, lo, n), 0, blas.Rows(product, lo, hi))
	})
	return product
}

// diagonal returns the diagonal of the inverse.
func (v *inverse) diagonal() []float64 {
	diagonal := make([]float64, v.lower.Rows)
	for i := range diagonal {
		row := blas.Row(v.lower, i)[:i+1]
		blas.MulAdd(diagonal[:i+1], row, row, diagonal[:i+1])
	}
	return diagonal
}

// leverages sets h[i] to xᵢᵀ(G + λI)⁻¹xᵢ for a block of rows x, on the calling
// goroutine. It uses ws.Wide.
func (v *inverse) leverages(ws *compute.Workspace, h []float64, x blas.Matrix) {
	clear(h)
	for first := 0; first < x.Cols; first += panel {
		last := min(first+panel, x.Cols)
		part, l, t := x, blas.Rows(v.lower, first, last), ws.Wide.Matrix(x.Rows, last-first)
		part.Cols, l.Cols = last, last
		blas.Gemm(false, true, 1, part, l, 0, t)
		for i := range h {
			h[i] += blas.Dot(blas.Row(t, i), blas.Row(t, i))
		}
	}
}
