package knn

import (
	"context"
	"math/bits"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// rowsPerBucket keeps the hash table of one bucket in the cache.
const rowsPerBucket = 4096

// copies records which rows are equal. Equal rows form a ring, which its
// lowest row stands for in the index.
type copies struct {
	distinct int
	ring     []int32  // by row: its ring, or 0 if it has no copy; nil if no row has
	inRing   []uint64 // a bit for each row with a copy, which spares most look-ups a cache miss
	starts   []int32  // ring r is members[starts[r]:starts[r+1]]
	members  []int32
}

// findCopies returns the rings of points, and the rows that stand for them all.
func findCopies(ctx context.Context, points blas.Matrix, hashes []uint32, threads int) (copies, []int32, error) {
	first, err := firstEqual(ctx, points, hashes, threads)
	if err != nil {
		return copies{}, nil, err
	}
	distinct := make([]int32, 0, len(first))
	var ring []int32
	rings := int32(0)
	for row, lowest := range first {
		if lowest == int32(row) {
			distinct = append(distinct, lowest)
			continue
		}
		if ring == nil {
			ring = make([]int32, len(first))
		}
		if ring[lowest] == 0 {
			rings++
			ring[lowest] = rings
		}
		ring[row] = ring[lowest]
	}
	c := copies{distinct: len(distinct), ring: ring}
	if rings > 0 {
		c.starts, c.members = make([]int32, rings+2), first
		sortByLabel(c.members, sequence(len(ring)), ring, c.starts)
		c.inRing = make([]uint64, len(ring)/64+1)
		for _, row := range c.members[c.starts[1]:] {
			c.inRing[row/64] |= 1 << (row % 64)
		}
	}
	return c, distinct, nil
}

// firstEqual returns for each row the lowest row with the same values.
func firstEqual(ctx context.Context, points blas.Matrix, hashes []uint32, threads int) ([]int32, error) {
	buckets := len(hashes)/rowsPerBucket + 1
	labels := make([]int32, len(hashes))
	for i, hash := range hashes {
		labels[i] = int32(uint64(hash) * uint64(buckets) >> 32)
	}
	first, sorted, starts := sequence(len(hashes)), make([]int32, len(hashes)), make([]int32, buckets+1)
	sortByLabel(sorted, first, labels, starts)
	same := func(a, b float64) bool { return canonical(a) == canonical(b) }
	tables := make([][]int32, threads) // of row + 1, with linear probing
	err := parallel.For(ctx, threads, buckets, 1, func(worker, b, _ int) {
		rows := sorted[starts[b]:starts[b+1]]
		table := resize(&tables[worker], 4<<bits.Len(uint(len(rows))))
		clear(table)
		for _, row := range rows {
			for at := hashes[row]; ; at++ {
				entry := &table[int(at&uint32(len(table)-1))]
				if *entry == 0 {
					*entry = row + 1
					break
				}
				if other := *entry - 1; hashes[other] == hashes[row] && slices.EqualFunc(rowOf(points, other), rowOf(points, row), same) {
					first[row] = other
					break
				}
			}
		}
	})
	return first, err
}

// of returns the rows equal to row, itself included, or nil if it has no copy.
func (c *copies) of(row int32) []int32 {
	if c.ring == nil || c.inRing[uint32(row)/64]>>(uint32(row)%64)&1 == 0 {
		return nil
	}
	return c.members[c.starts[c.ring[row]]:c.starts[c.ring[row]+1]]
}

// count returns the number of rows equal to row, itself included.
func (c *copies) count(row int32) int { return max(1, len(c.of(row))) }

// lowest returns the row that stands for row in the index.
func (c *copies) lowest(row int32) int32 {
	if ring := c.of(row); ring != nil {
		return ring[0]
	}
	return row
}

// expand fills ids and dist with the points found, except skip, and their
// copies. salt picks where in each ring to begin.
func (c *copies) expand(ids []int32, dist []float64, found []candidate, salt uint64, skip int32) {
	for n := 0; n < len(ids); found = found[1:] {
		f := found[0]
		if f.row == skip {
			continue
		}
		taken := 1
		ids[n] = f.row
		if ring := c.of(f.row); ring != nil {
			taken = min(len(ring), len(ids)-n)
			takeRing(ids[n:n+taken], ring, int(mix(salt, uint64(f.row))%uint64(len(ring))))
		}
		for range taken {
			dist[n] = f.dist
			n++
		}
	}
}

// takeRing fills dst with the members of ring from position from, going round.
func takeRing(dst, ring []int32, from int) {
	copy(dst[copy(dst, ring[from:]):], ring)
}
