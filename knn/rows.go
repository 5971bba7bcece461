package knn

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

const (
	// largest keeps sums of squared differences finite.
	largest = 1e140
	// negligible values count as zero when rows are compared, because their
	// squares underflow. Rows that differ only by them would all tie.
	negligible = 0x1p-540
	// tiny exceeds what underflow can take from a distance.
	tiny = 0x1p-500
	// valuesPerTask is enough work to repay handing it to a goroutine.
	valuesPerTask = 1 << 16
	// prefetchAhead is how many rows ahead of their use rows are requested.
	prefetchAhead = 12
	noRow         = -1
	signBit       = 1 << 63
	golden        = 0x9e3779b97f4a7c15 // 2⁶⁴ ÷ the golden ratio
)

func rowOf(m blas.Matrix, row int32) []float64 { return m.Data[int(row)*m.Stride:][:m.Cols] }

func prefetch(m blas.Matrix, rows []int32) { kernel.PrefetchRows(m.Data, m.Stride, rows) }

// prefetchAfter serves a pass in row order that has reached row i.
func prefetchAfter(m blas.Matrix, i int) { prefetch(m, []int32{int32(min(i+prefetchAhead, m.Rows-1))}) }

// rowGrain is the number of rows in one task of a pass over m.
func rowGrain(m blas.Matrix) int { return valuesPerTask/(m.Cols+16) + 1 }

// roundingSlack is a factor above the relative error of a distance in dim
// dimensions, squared or not. Bounds are widened by it before they prune.
func roundingSlack(dim int) float64 { return 1 + float64(dim+8)*0x1p-50 }

// sequence returns 0, 1, …, n−1.
func sequence(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// resize gives *s the length n, keeping its memory where it can.
func resize[T any](s *[]T, n int) []T { // any: only the length is touched
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}

// sortByLabel copies items to dst in order of their labels, stably. Label l
// then fills dst[starts[l]:starts[l+1]], for l below len(starts)−1.
func sortByLabel(dst, items, labels, starts []int32) {
	clear(starts)
	next := starts[1:]
	for _, l := range labels {
		next[l]++
	}
	var sum int32
	for l, count := range next {
		next[l], sum = sum, sum+count
	}
	for i, l := range labels {
		dst[next[l]] = items[i]
		next[l]++
	}
}

// mix scrambles two words into one.
func mix(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a^golden, b^0xd1b54a32d192ed03)
	return hi ^ lo
}

// canonical returns the bits of v, the same for all that count as zero.
func canonical(v float64) uint64 {
	b := math.Float64bits(v)
	if b&^signBit < math.Float64bits(negligible) {
		b = 0
	}
	return b
}

// hashRow hashes the values of a row, and says whether all are in range.
func hashRow(row []float64, seed uint64) (hash uint64, valid bool) {
	var size uint64
	hash = seed
	for j := 0; j < len(row); j += 2 {
		a, b := canonical(row[j]), canonical(row[min(j+1, len(row)-1)])
		size = max(size, a&^signBit, b&^signBit)
		hash = mix(a, b^hash)
	}
	return mix(hash, seed), size <= math.Float64bits(largest)
}

// hashRows checks the shape and values of m, and returns a hash of each row.
func hashRows(ctx context.Context, name string, m blas.Matrix, opt Options) ([]uint32, error) {
	if m.Rows == 0 {
		return nil, ctx.Err()
	}
	if m.Rows < 0 || m.Rows > math.MaxInt32 || m.Cols < 1 || m.Stride < m.Cols ||
		len(m.Data) < m.Cols || (len(m.Data)-m.Cols)/m.Stride < m.Rows-1 {
		return nil, fmt.Errorf("knn: %s: cannot search %d rows of %d columns with stride %d in %d values",
			name, m.Rows, m.Cols, m.Stride, len(m.Data))
	}
	hashes, faulty := make([]uint32, m.Rows), make([]bool, opt.Threads)
	err := parallel.For(ctx, opt.Threads, m.Rows, rowGrain(m), func(worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			prefetchAfter(m, i)
			hash, valid := hashRow(rowOf(m, int32(i)), opt.Seed)
			hashes[i] = uint32(hash)
			if !valid {
				faulty[worker] = true
			}
		}
	})
	if err == nil && slices.Contains(faulty, true) {
		err = firstFault(name, m)
	}
	return hashes, err
}

func firstFault(name string, m blas.Matrix) error {
	for i := range int32(m.Rows) {
		for j, v := range rowOf(m, i) {
			if !(math.Abs(v) <= largest) {
				return fmt.Errorf("knn: %s: row %d, column %d (from 0) is %v; values must be finite and within ±%g", name, i, j, v, largest)
			}
		}
	}
	return nil
}
