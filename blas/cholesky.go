package blas

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// ErrNotPositiveDefinite is wrapped by the error of [Cholesky] for a matrix
// that has no factor, or that holds a NaN or an infinity.
var ErrNotPositiveDefinite = errors.New("matrix is not positive definite")

const (
	// factorBlock columns are factored, or rows inverted, at a time. It is the
	// depth of the products that do most of the work.
	factorBlock = 120
	// solveCols columns of a triangular solve make one parallel task.
	solveCols = 96
	// leafRows is the size at which recursion gives way to substitution.
	leafRows = 8
)

var factorPanels workspacePool

// Cholesky replaces the symmetric matrix a by the lower triangular L with
// a = L·Lᵀ. Only the lower triangle of a matters, and the upper one is set to
// zero. After an error a holds nothing of use.
func Cholesky(ctx context.Context, threads int, a Matrix) error {
	checkSquare(&a)
	w := factorPanels.get()
	defer factorPanels.put(w)
	for j := 0; j < a.Rows; j += factorBlock {
		if err := eliminate(ctx, threads, window(a, j, j, a.Rows-j, a.Rows-j), j, w); err != nil {
			return err
		}
	}
	clearUpper(a)
	return nil
}

// eliminate factors the first block of columns of a, which starts at row first
// of the whole matrix, and subtracts its share from the rest:
//
//	A₁₁ = L₁₁·L₁₁ᵀ,  L₂₁ᵀ = L₁₁⁻¹·A₂₁ᵀ,  A₂₂ −= L₂₁·L₂₁ᵀ.
//
// It works on the transposed columns, where every step runs along rows.
func eliminate(ctx context.Context, threads int, a Matrix, first int, w *workspace) error {
	n := min(factorBlock, a.Rows)
	rest := a.Rows - n
	panel := w.matrix(n, a.Rows, paddedStride(a.Rows))
	a11, u11 := window(a, 0, 0, n, n), window(panel, 0, 0, n, n)
	clearUpper(a11)
	transpose(u11, a11)
	if done := factorUpper(u11); done < n {
		return fmt.Errorf("%w: pivot %d of %d", ErrNotPositiveDefinite, first+done+1, first+a.Rows)
	}
	transpose(a11, u11)
	err := parallel.For(ctx, threadsFor(threads, float64(n*n*rest)), rest, solveCols, func(_, lo, hi int) {
		a21, u12 := window(a, n+lo, 0, hi-lo, n), window(panel, 0, n+lo, n, hi-lo)
		transpose(u12, a21)
		solveLower(a11, u12)
		transpose(a21, u12)
	})
	if err != nil {
		return err
	}
	u12 := window(panel, 0, n, n, rest)
	update := product{transA: true, lower: true, alpha: -1, beta: 1, a: u12, b: u12, c: window(a, n, n, rest, rest)}
	return update.runTiles(ctx, threads)
}

// factorUpper replaces the upper triangle of u by U with u = Uᵀ·U, and leaves
// rubbish below it. It returns the number of rows before the first bad pivot.
func factorUpper(u Matrix) int {
	for lo := 0; lo < u.Rows; lo += leafRows {
		rows, cols := min(leafRows, u.Rows-lo), u.Cols-lo
		Gemm(true, false, -1, window(u, 0, lo, lo, rows), window(u, 0, lo, lo, cols), 1, window(u, lo, lo, rows, cols))
		for i := lo; i < lo+rows; i++ {
			pivot := u.Data[i*u.Stride+i]
			for k := lo; k < i; k++ {
				pivot -= u.Data[k*u.Stride+i] * u.Data[k*u.Stride+i]
			}
			if !(pivot > 0) || math.IsInf(pivot, 1) {
				return i
			}
			pivot = math.Sqrt(pivot)
			substitute(Row(u, i)[lo:], pivot, u.Data[lo*u.Stride+i:], u.Stride, window(u, lo, lo, i-lo, cols))
			u.Data[i*u.Stride+i] = pivot
		}
	}
	return u.Rows
}

// SolveCholesky replaces b by (L·Lᵀ)⁻¹·b, where l comes from [Cholesky].
func SolveCholesky(l, b Matrix) {
	checkSquare(&l)
	checkStorage(&b)
	if b.Rows != l.Rows {
		panic(fmt.Sprintf("blas: a factor of order %d cannot solve for %d rows", l.Rows, b.Rows))
	}
	if b.Cols > 0 {
		solveLower(l, b)
		solveLowerTransposed(l, b)
	}
}

// halve splits the lower triangular l and the rows of b near their middle.
func halve(l, b Matrix) (l11, l21, l22, b1, b2 Matrix) {
	n := ceilDiv(l.Rows/2, leafRows) * leafRows
	rest := l.Rows - n
	return window(l, 0, 0, n, n), window(l, n, 0, rest, n), window(l, n, n, rest, rest), Rows(b, 0, n), Rows(b, n, b.Rows)
}

// solveLower replaces b by L⁻¹·b.
func solveLower(l, b Matrix) {
	if l.Rows <= leafRows {
		for i := range l.Rows {
			substitute(Row(b, i), l.Data[i*l.Stride+i], Row(l, i), 1, window(b, 0, 0, i, b.Cols))
		}
		return
	}
	l11, l21, l22, b1, b2 := halve(l, b)
	solveLower(l11, b1)
	Gemm(false, false, -1, l21, b1, 1, b2)
	solveLower(l22, b2)
}

// solveLowerTransposed replaces b by L⁻ᵀ·b.
func solveLowerTransposed(l, b Matrix) {
	if l.Rows <= leafRows {
		for i := l.Rows - 1; i >= 0; i-- {
			below := window(l, i+1, i, l.Rows-i-1, 1)
			substitute(Row(b, i), l.Data[i*l.Stride+i], below.Data, l.Stride, Rows(b, i+1, b.Rows))
		}
		return
	}
	l11, l21, l22, b1, b2 := halve(l, b)
	solveLowerTransposed(l22, b2)
	Gemm(true, false, -1, l21, b2, 1, b1)
	solveLowerTransposed(l11, b1)
}

// substituteGo sets x = (x − Σₖ weight[k·step]·known row k)/pivot.
func substituteGo(x []float64, pivot float64, weight []float64, step int, known Matrix) {
	for k := range known.Rows {
		Axpy(-weight[k*step], Row(known, k), x)
	}
	inverse := 1 / pivot
	for j := range x {
		x[j] *= inverse
	}
}

// InvertLower replaces the lower triangular l by its inverse. Only the lower
// triangle matters, and the upper one is set to zero. It returns an error if
// the diagonal holds a zero.
func InvertLower(ctx context.Context, threads int, l Matrix) error {
	checkSquare(&l)
	for i := range l.Rows {
		if l.Data[i*l.Stride+i] == 0 {
			return fmt.Errorf("triangular matrix is singular: pivot %d of %d is zero", i+1, l.Rows)
		}
	}
	w := factorPanels.get()
	defer factorPanels.put(w)
	for top := 0; top < l.Rows; top += factorBlock {
		if err := invertRows(ctx, threads, l, top, w); err != nil {
			return err
		}
	}
	return nil
}

// invertRows turns the block of rows at top into those of X = L⁻¹, given the
// rows of X above it: [X₂₁ X₂₂] = L₂₂⁻¹·[−L₂₁·X₁₁ I].
func invertRows(ctx context.Context, threads int, l Matrix, top int, w *workspace) error {
	n := min(factorBlock, l.Rows-top)
	old := w.matrix(n, top+n, paddedStride(top+n))
	for i := range n {
		row := Row(l, top+i)
		copy(Row(old, i), row)
		clear(row[top:])
		row[top+i] = 1
	}
	return parallel.For(ctx, threadsFor(threads, float64(n)*float64(top+n)*float64(top+n)), top+n, solveCols, func(_, lo, hi int) {
		if cols := min(hi, top) - lo; cols > 0 { // the rows of X₁₁ above lo are zero here
			Gemm(false, false, -1, window(old, 0, lo, n, top-lo), window(l, lo, lo, top-lo, cols), 0, window(l, top, lo, n, cols))
		}
		skip := max(0, lo-top) // and so are the rows of X₂₂ above lo
		solveLower(window(old, skip, top+skip, n-skip, n-skip), window(l, top+skip, lo, n-skip, hi-lo))
	})
}
