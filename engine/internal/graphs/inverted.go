package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// visitsPerRow is how many entries of the inverted index a row reads, on average.
	visitsPerRow = 4000
	// candidatesPerNeighbour is how many rows are measured for each that is kept.
	candidatesPerNeighbour = 4
)

// searchInverted fills lists for sparse points. It ranks the rows that share rare
// features with a query by their product over those, and measures the best exactly.
// Common features would cost the most, and under tf-idf they say the least.
func (s *Searcher) searchInverted(lists *nearestLists, p *points) {
	index, n := p.x.Transposed(), p.x.Rows
	counts := make([]int, index.Rows)
	for j := range counts {
		counts[j] = index.Start[j+1] - index.Start[j]
	}
	longest, visits := 0, 0
	for _, count := range slices.Sorted(slices.Values(counts)) {
		if visits += count * count; visits > visitsPerRow*n {
			break
		}
		longest = count
	}
	s.pool.Each(n, 1024, func(ws *compute.Workspace, lo, hi int) {
		partial, query := ws.Wide.Slice(n), ws.Work.Slice(p.x.Cols)
		clear(partial)
		clear(query)
		var touched []int
		for i := lo; i < hi; i++ {
			columns, values := p.x.Row(i)
			for e, j := range columns {
				if query[j] = values[e]; counts[j] > longest {
					continue
				}
				others, theirs := index.Row(j)
				for f, other := range others {
					if partial[other] == 0 {
						touched = append(touched, other)
					}
					partial[other] += values[e] * theirs[f]
				}
			}
			weights := blas.Row(p.weighted, i)
			shared := func(other int) (total float64) {
				for v, has := range p.right.Data[other*p.right.Stride:][:len(weights)] {
					total += has * weights[v]
				}
				return total
			}
			best := newNearestLists(1, candidatesPerNeighbour*lists.k)
			for _, other := range touched {
				if product, weight := partial[other], shared(other); other != i && product > 0 && -product < best.dist[best.k-1]*weight {
					insert(best.ids, best.dist, best.k, int32(other), -product/weight)
				}
				partial[other] = 0
			}
			for _, other := range slices.DeleteFunc(best.ids, func(id int32) bool { return id < 0 }) {
				product := 0.0
				theirColumns, theirs := p.x.Row(int(other))
				for f, j := range theirColumns {
					product += theirs[f] * query[j]
				}
				lengths := blas.Dot(blas.Row(p.left, i), blas.Row(p.right, int(other)))
				lists.offer(int32(i), other, max(lengths-2*product, 0)/shared(int(other)))
			}
			for _, j := range columns {
				query[j] = 0
			}
			touched = touched[:0]
		}
	})
}
