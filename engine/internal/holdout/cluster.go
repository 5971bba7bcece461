package holdout

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A merge joins the clusters of two rows.
type merge struct {
	a, b int
	cost float64
}

// ward returns the merges of Ward's hierarchical clustering, cheapest first, for a square
// matrix of finite squared distances, which it overwrites. It follows chains of nearest
// neighbours until two clusters are each other's nearest, which takes O(n²).
func ward(d blas.Matrix) []merge {
	size := slices.Repeat([]float64{1}, d.Rows) // 0 once a cluster has been merged into another
	var merges []merge
	var chain []int
	for len(merges) < d.Rows-1 {
		if len(chain) == 0 {
			chain = append(chain, slices.IndexFunc(size, func(n float64) bool { return n > 0 }))
		}
		a, previous := chain[len(chain)-1], -1
		b, least := -1, math.Inf(1)
		if len(chain) > 1 { // which wins a tie, so that the chain cannot go round
			previous = chain[len(chain)-2]
			b, least = previous, blas.Row(d, a)[previous]
		}
		for j, distance := range blas.Row(d, a) {
			if distance < least && j != a && size[j] > 0 {
				b, least = j, distance
			}
		}
		if b != previous {
			chain = append(chain, b)
			continue
		}
		merges, chain = append(merges, join(d, size, a, b)), chain[:len(chain)-2]
	}
	slices.SortStableFunc(merges, func(x, y merge) int { return cmp.Compare(x.cost, y.cost) })
	return merges
}

// wardInOrder is [ward] for clusters that must be stretches of consecutive rows. It returns
// the merges in the order in which they are made.
func wardInOrder(d blas.Matrix) []merge {
	size, first := slices.Repeat([]float64{1}, d.Rows), make([]int, d.Rows) // of each stretch
	for i := range first {
		first[i] = i
	}
	var merges []merge
	for len(first) > 1 {
		best := 0
		for at := range len(first) - 1 {
			if blas.Row(d, first[at])[first[at+1]] < blas.Row(d, first[best])[first[best+1]] {
				best = at
			}
		}
		merges = append(merges, join(d, size, first[best], first[best+1]))
		first = slices.Delete(first, best+1, best+2)
	}
	return merges
}

// join merges cluster b into a. It sets a's distances by Lance and Williams' update, and
// b's size to 0.
func join(d blas.Matrix, size []float64, a, b int) merge {
	toA, toB := blas.Row(d, a), blas.Row(d, b)
	for j, n := range size {
		if n > 0 && j != a && j != b {
			toA[j] = ((size[a]+n)*toA[j] + (size[b]+n)*toB[j] - n*toA[b]) / (size[a] + size[b] + n)
			blas.Row(d, j)[a] = toA[j]
		}
	}
	size[a], size[b] = size[a]+size[b], 0
	return merge{a, b, toA[b]}
}

// finite returns a copy of some distances, with the largest finite one for each infinite one.
func finite(d blas.Matrix) blas.Matrix {
	largest, bounded := 0.0, compute.Clone(d)
	for _, v := range bounded.Data {
		if !math.IsInf(v, 1) {
			largest = max(largest, v)
		}
	}
	for at, v := range bounded.Data {
		bounded.Data[at] = min(v, largest)
	}
	return bounded
}
