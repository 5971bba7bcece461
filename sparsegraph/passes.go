package sparsegraph

import (
	"context"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// passes holds the matrices of a solve and makes the passes over them.
//
// A large solve is bound by memory, so each pass does all that it can to a
// block of rows while the block is in cache. With a System that includes the
// product and the preconditioner, and an iteration takes three passes.
//
// The matrices are contiguous, and a scalar per column is repeated to the
// length of a block, so the kernels run on long vectors however few columns
// there are.
type passes struct {
	a       Operator
	system  *System // a, if it is one
	threads int

	x, r, p Matrix // the iterate, the residual and the direction
	q       Matrix // A·p, and once that is used, z = M⁻¹·r

	own         []float64 // the memory of r, p and q, unless the caller lends some
	packedX     Matrix    // x, if the caller's has gaps between its rows
	inverse     []float64 // of the system's diagonal
	alpha, beta []float64 // repeated to the length of a block
	sums        []columnSums
}

// columnSums are one worker's running sums, as long as a block each.
type columnSums [2][]float64

// reshape makes m a contiguous matrix of arbitrary values, shaped like x.
func reshape(m *Matrix, x Matrix) {
	size := x.Rows * x.Cols
	if size > cap(m.Data) {
		*m = blas.New(x.Rows, x.Cols)
	}
	*m = Matrix{Rows: x.Rows, Cols: x.Cols, Stride: x.Cols, Data: m.Data[:size]}
}

func copyRows(dst, src Matrix) {
	for i := range src.Rows {
		copy(blas.Row(dst, i), blas.Row(src, i))
	}
}

// flat returns the rows lo to hi−1 of a contiguous matrix as one vector.
func flat(m Matrix, lo, hi int) []float64 { return m.Data[lo*m.Cols : hi*m.Cols] }

// open sets up a solve for x.
func (w *passes) open(a Operator, threads int, x Matrix, work []float64) {
	w.a, w.threads, w.x = a, parallel.Threads(threads), x
	w.system, _ = a.(*System)
	if w.system != nil {
		w.inverse = resize(w.inverse, len(w.system.Diagonal))
		invertDiagonal(w.inverse, w.system.Diagonal)
	}
	if x.Stride != x.Cols {
		reshape(&w.packedX, x)
		w.x = w.packedX
		copyRows(w.x, x)
	}
	size := x.Rows * x.Cols
	if len(work) < 3*size {
		if len(w.own) < 3*size {
			w.own = blas.New(3, size).Data
		}
		work = w.own
	}
	for i, m := range []*Matrix{&w.r, &w.p, &w.q} {
		*m = Matrix{Rows: x.Rows, Cols: x.Cols, Stride: x.Cols, Data: work[i*size:][:size]}
	}
	block := blockRows(x.Cols) * x.Cols
	w.alpha, w.beta = resize(w.alpha, block), resize(w.beta, block)
	w.sums = resize(w.sums, min(w.threads, ceilDiv(x.Rows, taskRows(x.Cols))))
	for i, s := range w.sums {
		w.sums[i] = columnSums{resize(s[0], block), resize(s[1], block)}
	}
}

// close hands the iterate back, and lets go of what belongs to the caller.
func (w *passes) close(x Matrix) {
	if x.Stride != x.Cols {
		copyRows(x, w.x)
	}
	w.a, w.system, w.x = nil, nil, Matrix{}
	w.r, w.p, w.q = Matrix{}, Matrix{}, Matrix{}
}

// addProducts adds x[i]·y[i] to sum[i].
func addProducts(sum, x, y []float64) { blas.MulAdd(sum[:len(x)], x, y, sum[:len(x)]) }

// sweep calls body on every block, and returns the totals by column of what it
// adds to its two sums.
func (w *passes) sweep(ctx context.Context, body func(lo, hi int, sums columnSums)) (first, second []float64, err error) {
	cols := w.x.Cols
	totals := make([]float64, 2*cols)
	err = parallel.Sum(ctx, w.threads, w.x.Rows, taskRows(cols), totals, func(worker, lo, hi int, acc []float64) {
		sums := w.sums[worker]
		clear(sums[0])
		clear(sums[1])
		forBlocks(lo, hi, cols, func(lo, hi int) { body(lo, hi, sums) })
		for i, sum := range sums {
			for half := len(sum) / 2; half >= cols; half /= 2 {
				blas.Axpy(1, sum[half:2*half], sum[:half])
			}
			blas.Axpy(1, sum[:cols], acc[i*cols:][:cols])
		}
	})
	return totals[:cols], totals[cols:], err
}

// repeat fills block with copies of scale·values.
func repeat(block []float64, scale float64, values []float64) {
	for j, v := range values {
		block[j] = scale * v
	}
	for n := len(values); n < len(block); n *= 2 {
		copy(block[n:], block[:n])
	}
}

// begin sets r = b − A·x and p = M⁻¹·r, and returns b·b, r·r and r·z.
func (w *passes) begin(ctx context.Context, b Matrix) (bb, rr, rz []float64, err error) {
	bb, _, err = w.sweep(ctx, func(lo, hi int, sums columnSums) {
		if b.Stride == b.Cols {
			copy(flat(w.r, lo, hi), flat(b, lo, hi))
		} else {
			copyRows(blas.Rows(w.r, lo, hi), blas.Rows(b, lo, hi))
		}
		addProducts(sums[0], flat(w.r, lo, hi), flat(w.r, lo, hi))
	})
	if err != nil {
		return nil, nil, nil, err
	}
	ones := make([]float64, b.Cols)
	for j := range ones {
		ones[j] = 1
		for i := 0; bb[j] == 0 && i < b.Rows; i++ {
			blas.Row(w.x, i)[j] = 0
		}
	}
	if err := w.a.Mul(ctx, w.threads, w.q, w.x); err != nil {
		return nil, nil, nil, err
	}
	rr, rz, err = w.reduceResidual(ctx, ones)
	w.p, w.q = w.q, w.p
	return bb, rr, rz, err
}

// multiply sets q = A·p, and returns p·q.
func (w *passes) multiply(ctx context.Context) (pq []float64, err error) {
	var groupSums Matrix
	if w.system != nil {
		groupSums, err = w.system.prepare(ctx, w.threads, w.q, w.p)
	} else {
		err = w.a.Mul(ctx, w.threads, w.q, w.p)
	}
	if err != nil {
		return nil, err
	}
	pq, _, err = w.sweep(ctx, func(lo, hi int, sums columnSums) {
		if w.system != nil {
			w.system.mulRows(w.q, w.p, groupSums, lo, hi)
		}
		addProducts(sums[0], flat(w.p, lo, hi), flat(w.q, lo, hi))
	})
	return pq, err
}

// reduceResidual sets r −= α·q and then q = z = M⁻¹·r, and returns r·r and r·z.
func (w *passes) reduceResidual(ctx context.Context, alpha []float64) (rr, rz []float64, err error) {
	repeat(w.alpha, -1, alpha)
	rr, rz, err = w.sweep(ctx, func(lo, hi int, sums columnSums) {
		r, q := flat(w.r, lo, hi), flat(w.q, lo, hi)
		blas.MulAdd(r, w.alpha[:len(r)], q, r)
		addProducts(sums[0], r, r)
		if w.system != nil {
			blas.ScaleRows(blas.Rows(w.q, lo, hi), w.inverse[lo:hi], blas.Rows(w.r, lo, hi))
			addProducts(sums[1], r, q)
		}
	})
	if err != nil || w.system != nil {
		return rr, rz, err
	}
	if err := w.a.Precondition(ctx, w.threads, w.q, w.r); err != nil {
		return nil, nil, err
	}
	rz, _, err = w.sweep(ctx, func(lo, hi int, sums columnSums) {
		addProducts(sums[0], flat(w.r, lo, hi), flat(w.q, lo, hi))
	})
	return rr, rz, err
}

// advance sets x += α·p and then p = z + β·p.
func (w *passes) advance(ctx context.Context, alpha, beta []float64) error {
	repeat(w.alpha, 1, alpha)
	repeat(w.beta, 1, beta)
	return parallel.For(ctx, w.threads, w.x.Rows, taskRows(w.x.Cols), func(_, lo, hi int) {
		forBlocks(lo, hi, w.x.Cols, func(lo, hi int) {
			x, p := flat(w.x, lo, hi), flat(w.p, lo, hi)
			blas.MulAdd(x, w.alpha[:len(x)], p, x)
			blas.MulAdd(p, w.beta[:len(x)], p, flat(w.q, lo, hi))
		})
	})
}
