package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
)

// fuzzyBlockValues bounds the part of Q that a search in the fuzzy feature space
// holds at once. Beyond it, rows are indexed and queried block by block.
const fuzzyBlockValues = 1 << 24

// A neighbourhood gives some rows of a view their nearest observed rows.
// Observed rows never move, so they are searched once. Ids index observed.
type neighbourhood struct {
	observed, lost     []int32
	ofObserved, ofLost *knn.Neighbours // nil if there is nothing to search
	index              *knn.Index      // of all observed rows; nil if they need several blocks
	block              int             // rows per block
}

func (b *ruleBase) newNeighbourhood(observed, lost []int32) (h *neighbourhood, err error) {
	h = &neighbourhood{observed: observed, lost: lost, block: b.y.Rows}
	if len(observed) == 0 {
		return h, nil
	}
	if b.GraphSpace == "fuzzy" {
		h.block = max(fuzzyBlockValues/b.q.width(), 4*b.Neighbours)
	}
	if len(observed) > h.block {
		h.ofObserved, err = b.searchBlocks(h, observed, true)
	} else if h.index, err = knn.Build(b.ctx, b.coordinates(observed), b.problem.searchOptions()); err == nil {
		h.ofObserved, err = h.index.Graph(b.ctx, b.Neighbours)
	}
	if err == nil {
		err = b.searchImputed(h)
	}
	if err != nil {
		return nil, err
	}
	return h, nil
}

// coordinates returns some observed rows, or some lost rows, in the graph's
// space. Lost rows are valid only until the next call.
func (b *ruleBase) coordinates(rows []int32) blas.Matrix {
	v := b.q.own
	switch {
	case b.GraphSpace == "fuzzy":
		return b.q.explicit(rows, nil)
	case !v.has(rows[0]):
		return b.q.imputedInputs(&b.rhs, rows)
	case len(rows) == len(v.observed):
		return blas.Rows(v.z, 0, len(rows))
	}
	return b.collect(b.q.views, rows)
}

// searchImputed finds the neighbours of the lost rows where they now stand,
// starting from their last ones.
func (b *ruleBase) searchImputed(h *neighbourhood) (err error) {
	switch {
	case len(h.lost) == 0 || len(h.observed) == 0:
	case h.index != nil && len(h.lost) <= h.block:
		h.ofLost, err = h.index.Query(b.ctx, b.coordinates(h.lost), b.Neighbours, h.ofLost)
	default:
		h.ofLost, err = b.searchBlocks(h, h.lost, false)
	}
	return err
}

// searchBlocks searches every block of observed rows for every block of rows,
// and keeps the nearest. self says that rows are the observed rows.
func (b *ruleBase) searchBlocks(h *neighbourhood, rows []int32, self bool) (*knn.Neighbours, error) {
	k := min(b.Neighbours, len(h.observed))
	best := &knn.Neighbours{K: k, IDs: make([]int32, len(rows)*k), Dist: make([]float64, len(rows)*k), Recall: 1}
	filled := make([]int, len(rows))
	for first := 0; first < len(h.observed); first += h.block {
		index, err := knn.Build(b.ctx, b.coordinates(h.observed[first:min(first+h.block, len(h.observed))]), b.problem.searchOptions())
		if err != nil {
			return nil, err
		}
		for lo := 0; lo < len(rows); lo += h.block {
			var found *knn.Neighbours
			hi := min(lo+h.block, len(rows))
			if self && lo == first {
				found, err = index.Graph(b.ctx, k)
			} else {
				found, err = index.Query(b.ctx, b.coordinates(rows[lo:hi]), k, nil)
			}
			if err != nil {
				return nil, err
			}
			if best.Method == "" || found.Recall < best.Recall {
				best.Method, best.Recall = found.Method, found.Recall
			}
			for e, j := range found.IDs {
				i := lo + e/found.K
				filled[i] = insert(best.IDs[i*k:][:k], best.Dist[i*k:][:k], filled[i], int32(first)+j, found.Dist[e])
			}
		}
	}
	return best, nil
}

// insert adds a neighbour to a sorted list that holds n, and returns its new length.
func insert(ids []int32, dist []float64, n int, id int32, d float64) int {
	at := n
	for at > 0 && d < dist[at-1] {
		at--
	}
	if at == len(ids) {
		return n
	}
	copy(ids[at+1:], ids[at:])
	copy(dist[at+1:], dist[at:])
	ids[at], dist[at] = id, d
	return min(n+1, len(ids))
}
