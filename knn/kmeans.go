package knn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	// lloydRounds and samplePerCentre buy rounder cells, which searches visit
	// fewer of. More of either costs more than it saves.
	lloydRounds     = 6
	samplePerCentre = 64
)

// A clusterer is one goroutine's scratch space for building cells.
type clusterer struct {
	tile                           scan.Tile
	centres                        scan.Panel
	means, dist                    []float64
	sample, labels, sorted, starts []int32
}

// cluster gives n the non-empty clusters of a short k-means as children.
func (b cellBuilder) cluster(n *node) {
	k := (len(n.rows) + cellSize - 1) / cellSize
	if k > maxBranches {
		k = min(maxBranches, int(math.Sqrt(float64(k))))
	}
	w := b.worker(0)
	b.train(w, n.rows, k)
	labels := b.assign(w, n.rows)
	if b.ctx.Err() != nil {
		return
	}
	starts := resize(&w.starts, k+1)
	sortByLabel(resize(&w.sorted, len(n.rows)), n.rows, labels, starts)
	copy(n.rows, w.sorted)
	for c := range k {
		if starts[c] < starts[c+1] {
			n.children = append(n.children, &node{rows: n.rows[starts[c]:starts[c+1]]})
		}
	}
}

// train leaves in w.centres k means of a sample of rows.
func (b cellBuilder) train(w *clusterer, rows []int32, k int) {
	sample := spread(resize(&w.sample, min(len(rows), k*samplePerCentre)), rows, b.seed)
	dim := b.points.Cols
	means := blas.Matrix{Rows: k, Cols: dim, Stride: dim, Data: resize(&w.means, k*dim)}
	for c := range k {
		copy(rowOf(means, int32(c)), rowOf(b.points, sample[c*len(sample)/k]))
	}
	for round := 0; ; round++ {
		if round == lloydRounds {
			w.centres.Pack(means, chain(means, resize(&w.dist, k)), w.dist, &w.tile)
			return
		}
		w.centres.Pack(means, branches[:k], resize(&w.dist, k), &w.tile)
		labels := b.assign(w, sample)
		if b.ctx.Err() != nil {
			return
		}
		var counts [maxBranches]int
		for i, c := range labels {
			if counts[c]++; counts[c] == 1 {
				clear(rowOf(means, c))
			}
			floats.Add(rowOf(means, c), rowOf(b.points, sample[i]))
		}
		for c, count := range counts[:k] {
			floats.Scale(1/float64(max(count, 1)), rowOf(means, int32(c)))
		}
	}
}

// chain orders the rows of m by always stepping to the nearest one left. Cells
// that are searched one after another then need much the same other cells.
func chain(m blas.Matrix, dist []float64) []int32 {
	order := sequence(m.Rows)
	for i := 1; i < len(order); i++ {
		blas.DistanceRows(dist, rowOf(m, order[i-1]), m, order[i:])
		nearest := i + floats.MinIdx(dist[:len(order)-i])
		order[i], order[nearest] = order[nearest], order[i]
	}
	return order
}

// assign returns the nearest of w.centres for each row, unless b.ctx ends.
func (b cellBuilder) assign(w *clusterer, rows []int32) []int32 {
	labels := resize(&w.labels, len(rows))
	_ = parallel.For(b.ctx, len(b.scratch), len(rows), rowGrain(b.points), func(worker, lo, hi int) {
		tile := &b.worker(worker).tile
		var offsets [scan.TileHeight]float64
		for at := lo; at < hi; at += scan.TileHeight {
			part := rows[at:min(at+scan.TileHeight, hi)]
			prefetch(b.points, rows[min(at+prefetchAhead, hi):min(at+prefetchAhead+len(part), hi)])
			blas.DistanceRows(offsets[:], w.centres.Centre, b.points, part)
			tile.Reset(&w.centres)
			for slot, row := range part {
				tile.Add(rowOf(b.points, row), offsets[slot], 0)
			}
			tile.Scan(&w.centres)
			for slot := range part {
				labels[at+slot] = int32(tile.Nearest(slot))
			}
		}
	})
	return labels
}

// spread fills dst with one random item from each of as many equal stretches
// of items, and returns it.
func spread(dst, items []int32, seed uint64) []int32 {
	n, picks := uint64(len(items)), uint64(len(dst))
	for i := range picks {
		lo, hi := i*n/picks, (i+1)*n/picks
		dst[i] = items[lo+mix(seed, i)%(hi-lo)]
	}
	return dst
}
