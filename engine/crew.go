package engine

import (
	"context"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// rowGrain is the chunk of a light loop over rows: long enough to hide the
// cost of starting it, short enough to share out evenly.
const rowGrain = 2048

// A crew runs the parallel loops of one call. A loop can fail only by
// cancellation, after which every later loop does nothing, so callers check
// ctx once per phase and not once per loop.
type crew struct {
	ctx     context.Context
	threads int
	desks   []desk // one per worker
}

func newCrew(ctx context.Context, threads int) *crew {
	threads = parallel.Threads(threads)
	return &crew{ctx, threads, make([]desk, threads)}
}

// each calls body on chunks of [0, n).
func (c *crew) each(n, grain int, body func(d *desk, lo, hi int)) {
	_ = parallel.For(c.ctx, c.threads, n, grain, func(w, lo, hi int) { body(&c.desks[w], lo, hi) })
}

// sum sets dst to what body adds to acc over chunks of [0, n).
func (c *crew) sum(dst []float64, n, grain int, body func(d *desk, lo, hi int, acc []float64)) {
	_ = parallel.Sum(c.ctx, c.threads, n, grain, dst, func(w, lo, hi int, acc []float64) { body(&c.desks[w], lo, hi, acc) })
}

// total returns the sum of body over chunks of the rows [0, n).
func (c *crew) total(n int, body func(lo, hi int) float64) float64 {
	var t [1]float64
	c.sum(t[:], n, rowGrain, func(_ *desk, lo, hi int, acc []float64) { acc[0] += body(lo, hi) })
	return t[0]
}

// gather copies the given rows of src to the rows of dst.
func (c *crew) gather(dst, src blas.Matrix, rows []int32) {
	c.each(len(rows), rowGrain, func(_ *desk, lo, hi int) {
		for at := lo; at < hi; at++ {
			copy(blas.Row(dst, at), blas.Row(src, int(rows[at])))
		}
	})
}

// A desk is one worker's scratch space.
type desk struct {
	inputs, strengths, wide, narrow, work, features buffer
}

// A buffer is memory that is reused for matrices of any shape.
type buffer []float64

// slice returns n values of unspecified content.
func (b *buffer) slice(n int) []float64 {
	if len(*b) < n {
		*b = blas.New(1, n).Data // for its huge pages
	}
	return (*b)[:n]
}

// matrix returns a contiguous matrix of unspecified content.
func (b *buffer) matrix(rows, cols int) blas.Matrix {
	return shape(b.slice(rows*cols), rows, cols)
}

// shape views data as a contiguous matrix.
func shape(data []float64, rows, cols int) blas.Matrix {
	return blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// span returns the values of the rows [lo, hi) of a contiguous matrix.
func span(m blas.Matrix, lo, hi int) []float64 {
	return m.Data[lo*m.Cols : hi*m.Cols]
}

// columnsFrom views the columns of m from the given one on.
func columnsFrom(m blas.Matrix, first int) blas.Matrix {
	return blas.Matrix{Rows: m.Rows, Cols: m.Cols - first, Stride: m.Stride, Data: m.Data[min(first, len(m.Data)):]}
}

func scale(x []float64, by float64) {
	for i := range x {
		x[i] *= by
	}
}

func argmax(x []float64) int {
	best := 0
	for i, v := range x {
		if v > x[best] {
			best = i
		}
	}
	return best
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// sample returns at most n of rows, in order. It takes one from each of n
// equal stretches, at an irregular place so that periodic data cannot fool it.
func sample(rows []int32, n int) []int32 {
	if len(rows) <= n {
		return rows
	}
	picked := make([]int32, n)
	for i := range picked {
		lo, hi := int64(i)*int64(len(rows))/int64(n), int64(i+1)*int64(len(rows))/int64(n)
		picked[i] = rows[lo+int64((uint64(i)*0x9e3779b97f4a7c15>>33)%uint64(hi-lo))]
	}
	return picked
}

// filter returns the rows that keep accepts.
func filter(rows []int32, keep func(row int32) bool) []int32 {
	count := 0
	for _, i := range rows {
		if keep(i) {
			count++
		}
	}
	kept := make([]int32, 0, count)
	for _, i := range rows {
		if keep(i) {
			kept = append(kept, i)
		}
	}
	return kept
}
