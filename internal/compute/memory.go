package compute

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// A Workspace belongs to one worker, for the length of one chunk of a loop.
type Workspace struct {
	Inputs, Projected, Strengths, Wide, Narrow, Work, Features Buffer
	// These are the factors of a product in float32.
	Lines  kernel.Lines
	Panels kernel.Panels
}

// A Buffer is memory that is reused for matrices of any shape.
type Buffer []float64

// Slice returns n values of unspecified content.
func (b *Buffer) Slice(n int) []float64 {
	if len(*b) < n {
		*b = blas.New(1, n).Data // for its huge pages
	}
	return (*b)[:n]
}

// Matrix returns a contiguous matrix of unspecified content.
func (b *Buffer) Matrix(rows, cols int) blas.Matrix {
	return Shape(b.Slice(rows*cols), rows, cols)
}

// Sums returns zeros to which products in float32 may be added.
func (b *Buffer) Sums(rows, cols int) blas.Matrix {
	sums, size := kernel.SumsShape(rows, cols)
	sums.Data = b.Slice(size)
	clear(sums.Data)
	return sums
}

// Pick returns a copy of some rows of m.
func (b *Buffer) Pick(m blas.Matrix, rows []int32) blas.Matrix {
	picked := b.Matrix(len(rows), m.Cols)
	for at, i := range rows {
		copy(blas.Row(picked, at), blas.Row(m, int(i)))
	}
	return picked
}

// Scratch is memory that a function may overwrite. It is passed by value, and
// Take cuts a piece off the front, so what a function keeps never overlaps what
// it passes on, and all of it is free again when the function returns.
type Scratch []float64

// Take returns n values of unspecified content. They are new if too few are left.
func (s *Scratch) Take(n int) []float64 {
	if len(*s) < n {
		return blas.New(1, n).Data
	}
	taken := (*s)[:n:n]
	*s = (*s)[n:]
	return taken
}

// TakeMatrix is Take for a contiguous matrix.
func (s *Scratch) TakeMatrix(rows, cols int) blas.Matrix {
	return Shape(s.Take(rows*cols), rows, cols)
}
