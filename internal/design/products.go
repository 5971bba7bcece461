package design

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// denseShare is the share of rows from which a column of a sparse matrix is
// cheaper to multiply as a dense one.
const denseShare = 1.0 / 8

// Products gives the inner products of a matrix's rows, a block at a time. Of a
// sparse matrix it keeps the common columns dense, and the rest as an inverted
// index.
type Products struct {
	common         blas.Matrix
	rare, byColumn Matrix
}

// NewProducts prepares the products of m's rows.
func NewProducts(m Matrix) *Products {
	if !m.IsSparse() {
		return &Products{common: m.Dense}
	}
	counts := make([]int, m.Cols)
	for _, j := range m.Column[m.Start[0]:m.Start[m.Rows]] {
		counts[j]++
	}
	place, common := make([]int, m.Cols), 0
	for j, count := range counts {
		if place[j] = -1; float64(count) > denseShare*float64(m.Rows) {
			place[j], common = common, common+1
		}
	}
	p := &Products{common: blas.New(m.Rows, common), rare: Matrix{Rows: m.Rows, Cols: m.Cols, Start: make([]int, 1, m.Rows+1)}}
	for i := range m.Rows {
		columns, values := m.Row(i)
		for e, j := range columns {
			if place[j] >= 0 {
				blas.Row(p.common, i)[place[j]] = values[e]
			} else {
				p.rare.Column, p.rare.Value = append(p.rare.Column, j), append(p.rare.Value, values[e])
			}
		}
		p.rare.Start = append(p.rare.Start, len(p.rare.Column))
	}
	p.byColumn = p.rare.Transposed()
	return p
}

// Block sets dst to the products of the rows from lo on with those from first on.
func (p *Products) Block(dst blas.Matrix, lo, first int) {
	blas.Gemm(false, true, 1, blas.Rows(p.common, lo, lo+dst.Rows), blas.Rows(p.common, first, first+dst.Cols), 0, dst)
	if !p.rare.IsSparse() {
		return
	}
	for at := range dst.Rows {
		out := blas.Row(dst, at)
		columns, values := p.rare.Row(lo + at)
		for e, j := range columns {
			others, theirs := p.byColumn.Row(j)
			for f, _ := slices.BinarySearch(others, first); f < len(others) && others[f]-first < len(out); f++ {
				out[others[f]-first] += values[e] * theirs[f]
			}
		}
	}
}

// Outer returns the lower triangle of m·mᵀ.
func (m Matrix) Outer(pool *compute.Pool) blas.Matrix {
	const block = 96
	p, g := NewProducts(m), blas.New(m.Rows, m.Rows)
	pool.Each(m.Rows, block, func(_ *compute.Workspace, lo, hi int) {
		lo, hi = m.Rows-hi, m.Rows-lo // the longest rows first, to share out evenly
		part := blas.Rows(g, lo, hi)
		part.Cols = hi
		p.Block(part, lo, 0)
	})
	return g
}
