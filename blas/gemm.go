package blas

import (
	"fmt"

	gonumblas "gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ssimv-tsk/ssimv/internal/backend"
)

// Gemm sets c = alpha·op(a)·op(b) + beta·c, where op transposes if its flag is
// set. c must not overlap a or b, and is not read if beta is 0.
//
// Except on OpenBLAS, a row of c has the same bits whatever other rows are in
// the call.
func Gemm(transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) {
	p := product{transA: transA, transB: transB, alpha: alpha, beta: beta, a: a, b: b, c: c}
	p.check()
	p.run()
}

// AddLower adds aᵀ·b to the lower triangle of c, diagonal included. It may
// also add the product to elements above the diagonal.
func AddLower(c, a, b Matrix) {
	checkSquare(&c)
	p := product{transA: true, lower: true, alpha: 1, beta: 1, a: a, b: b, c: c}
	p.check()
	p.run()
}

// A product is the task c = alpha·op(a)·op(b) + beta·c.
type product struct {
	transA, transB bool
	alpha, beta    float64
	a, b, c        Matrix

	// If lower is set, only the elements with j ≤ i + diagonal are needed.
	lower    bool
	diagonal int
}

func opShape(m *Matrix, trans bool) (rows, cols int) {
	if trans {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

// opWindow returns the part of m that holds a window of op(m).
func opWindow(m Matrix, trans bool, i, j, rows, cols int) Matrix {
	if trans {
		return window(m, j, i, cols, rows)
	}
	return window(m, i, j, rows, cols)
}

func (p *product) check() {
	checkStorage(&p.a)
	checkStorage(&p.b)
	checkStorage(&p.c)
	m, k := opShape(&p.a, p.transA)
	rows, n := opShape(&p.b, p.transB)
	if rows != k || p.c.Rows != m || p.c.Cols != n {
		panic(fmt.Sprintf("blas: %d×%d times %d×%d does not give %d×%d", m, k, rows, n, p.c.Rows, p.c.Cols))
	}
}

// depth returns the number of terms in each element of the product.
func (p *product) depth() int {
	_, k := opShape(&p.a, p.transA)
	return k
}

// tile returns the task for at most rows×cols elements of c from (i, j). It
// leaves out columns that are not needed, and so may be empty.
func (p *product) tile(i, j, rows, cols int) product {
	rows, cols = min(rows, p.c.Rows-i), min(cols, p.c.Cols-j)
	t := *p
	t.diagonal += i - j
	if t.lower {
		cols = max(0, min(cols, rows+t.diagonal))
		t.lower = cols > t.diagonal+1
	}
	t.a = opWindow(p.a, p.transA, i, 0, rows, p.depth())
	t.b = opWindow(p.b, p.transB, 0, j, p.depth(), cols)
	t.c = window(p.c, i, j, rows, cols)
	return t
}

// terms returns the task that adds at most count terms, starting from first.
// Only the task that starts at 0 applies beta.
func (p *product) terms(first, count int) product {
	count = min(count, p.depth()-first)
	t := *p
	t.a = opWindow(p.a, p.transA, 0, first, p.c.Rows, count)
	t.b = opWindow(p.b, p.transB, first, 0, count, p.c.Cols)
	if first > 0 {
		t.beta = 1
	}
	return t
}

// run does the task on the calling goroutine.
func (p *product) run() {
	switch {
	case p.c.Rows == 0 || p.c.Cols == 0:
	case p.depth() == 0 || p.alpha == 0:
		scaleMatrix(p.beta, p.c)
	case backend.Active.OpenBLAS:
		p.runOpenBLAS()
	case backend.Active.ISA == backend.Portable:
		p.runGonum()
	default:
		p.runSIMD()
	}
}

func scaleMatrix(beta float64, c Matrix) {
	for i := range c.Rows {
		row := Row(c, i)
		if beta == 0 {
			clear(row)
			continue
		}
		for j := range row {
			row[j] *= beta
		}
	}
}

// gonum stays on the calling goroutine for a result of at most three blocks
// of 64×64.
const gonumRows, gonumCols = 64, 192

func (p *product) runGonum() { p.runLibrary(gonum.Implementation{}, gonumRows, gonumCols) }

// A library is a BLAS written by others.
type library interface {
	Dgemm(tA, tB gonumblas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int)
}

// runLibrary hands the task to lib in tiles of rows×cols.
func (p *product) runLibrary(lib library, rows, cols int) {
	flag := func(trans bool) gonumblas.Transpose {
		if trans {
			return gonumblas.Trans
		}
		return gonumblas.NoTrans
	}
	for i := 0; i < p.c.Rows; i += rows {
		for j := 0; j < p.c.Cols; j += cols {
			if t := p.tile(i, j, rows, cols); t.c.Cols > 0 {
				lib.Dgemm(flag(t.transA), flag(t.transB), t.c.Rows, t.c.Cols, t.depth(),
					t.alpha, t.a.Data, t.a.Stride, t.b.Data, t.b.Stride, t.beta, t.c.Data, t.c.Stride)
			}
		}
	}
}
