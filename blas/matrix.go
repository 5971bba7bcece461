package blas

import (
	"fmt"
	"sync"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"
)

// Matrix is a row-major matrix: element (i, j) is Data[i*Stride+j].
type Matrix = blas64.General

// New returns a matrix of zeros whose rows are contiguous. On Linux it asks
// for huge pages for a large one, which speeds up reading rows at random.
func New(rows, cols int) Matrix {
	data := make([]float64, rows*cols)
	adviseHugePages(data)
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// Row returns row i of m, sharing its data.
func Row(m Matrix, i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols:m.Cols]
}

// Rows returns rows lo to hi−1 of m, sharing their data.
func Rows(m Matrix, lo, hi int) Matrix {
	if lo < 0 || hi < lo || hi > m.Rows {
		panic("blas: rows out of range")
	}
	return window(m, lo, 0, hi-lo, m.Cols)
}

// window returns the rows×cols part of m that starts at (i, j).
func window(m Matrix, i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols, Stride: m.Stride}
	}
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[i*m.Stride+j:][:(rows-1)*m.Stride+cols]}
}

// checkStorage panics unless m.Data holds all of m. The assembly relies on it.
func checkStorage(m *Matrix) {
	if m.Rows < 0 || m.Cols < 0 || m.Rows > 0 && m.Cols > 0 && (m.Stride < m.Cols || len(m.Data) < (m.Rows-1)*m.Stride+m.Cols) {
		panic(fmt.Sprintf("blas: %d values with stride %d do not hold a %d×%d matrix", len(m.Data), m.Stride, m.Rows, m.Cols))
	}
}

func checkSquare(m *Matrix) {
	checkStorage(m)
	if m.Rows != m.Cols {
		panic(fmt.Sprintf("blas: a %d×%d matrix is not square", m.Rows, m.Cols))
	}
}

// transposeBlock is the side of the squares in which a transposition stays in
// the level-1 cache.
const transposeBlock = 32

// transpose sets dst = srcᵀ.
func transpose(dst, src Matrix) {
	rows, cols := transposeBulk(dst, src)
	for i := range src.Rows {
		first := 0
		if i < rows {
			first = cols
		}
		for j := first; j < src.Cols; j++ {
			dst.Data[j*dst.Stride+i] = src.Data[i*src.Stride+j]
		}
	}
}

// mirrorLower copies the lower triangle of m over the upper one.
func mirrorLower(m Matrix) {
	for lo := 0; lo < m.Rows; lo += transposeBlock {
		n := min(transposeBlock, m.Rows-lo)
		transpose(window(m, 0, lo, lo, n), window(m, lo, 0, n, lo))
		for i := lo; i < lo+n; i++ {
			for j := lo; j < i; j++ {
				m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
			}
		}
	}
}

func clearUpper(m Matrix) {
	for i := range m.Rows {
		clear(Row(m, i)[i+1:])
	}
}

// lineValues is the number of float64 values in a cache line.
const lineValues = 8

// A workspace is reusable memory with arbitrary contents.
type workspace struct{ data []float64 }

// A workspacePool lends out workspaces for one purpose, and so of like sizes.
type workspacePool struct{ pool sync.Pool }

func (p *workspacePool) get() *workspace {
	if w, ok := p.pool.Get().(*workspace); ok {
		return w
	}
	return new(workspace)
}

func (p *workspacePool) put(w *workspace) { p.pool.Put(w) }

// matrix returns a matrix whose rows start on cache lines. It replaces the one
// that w returned before.
func (w *workspace) matrix(rows, cols, stride int) Matrix {
	if size := rows*stride + lineValues; len(w.data) < size {
		w.data = make([]float64, size)
	}
	skip := -uintptr(unsafe.Pointer(&w.data[0])) / 8 % lineValues
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: w.data[skip:][:rows*stride]}
}

// paddedStride returns an odd number of cache lines that holds cols values, so
// that a column spreads over all cache sets.
func paddedStride(cols int) int { return (ceilDiv(cols, lineValues) | 1) * lineValues }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
