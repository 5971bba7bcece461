package graphs

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// A Space gives rows their coordinates.
type Space struct {
	// Rows returns some observed rows, or some missing rows. The latter need last
	// only until the next call.
	Rows func(rows []int32) blas.Matrix
	// Block is the most rows to hold at once. Beyond it, rows are indexed and
	// queried block by block.
	Block int
	// Factors is set for the fuzzy features, and lets an approximate search do without Rows.
	Factors *Factors
	// Scratch is free for the length of a search that does not call Rows.
	Scratch compute.Scratch
}

// A Neighbourhood gives some rows of a view their nearest observed rows.
// Observed rows never move, so they are searched once. Ids index Observed.
type Neighbourhood struct {
	Observed, Missing     []int32
	OfObserved, OfMissing *knn.Neighbours // nil if there is nothing to search
	index                 *knn.Index      // of all observed rows; nil if they need several blocks

	// network takes the place of index if it is not nil. The missing rows have taken so many
	// walks on it, the last with this tuning.
	network *network
	walks   uint
	tuning  tuning
}

// Neighbourhood searches among the observed rows, for them and the missing rows.
func (s *Searcher) Neighbourhood(space Space, observed, missing []int32) (h *Neighbourhood, err error) {
	h = &Neighbourhood{Observed: observed, Missing: missing}
	if len(observed) == 0 {
		return h, nil
	}
	if s.walks(space, len(observed)) {
		err = s.searchFactored(h, space)
	}
	if err == nil && h.network == nil {
		err = s.searchObserved(h, space)
	}
	if err == nil {
		err = s.SearchMissing(h, space)
	}
	if err != nil {
		return nil, err
	}
	return h, nil
}

// walks reports whether so many observed rows are searched by walks.
func (s *Searcher) walks(space Space, rows int) bool {
	return space.Factors != nil && !s.Options.ExactOnly && budget.Walks(rows, space.Factors.width(), space.Block, s.Options.Method == knn.Approx)
}

// searchObserved finds the neighbours of the observed rows with indexes of their coordinates.
func (s *Searcher) searchObserved(h *Neighbourhood, space Space) (err error) {
	if len(h.Observed) > space.Block {
		h.OfObserved, err = s.searchBlocks(h, space, h.Observed, true)
	} else if h.index, err = knn.Build(s.pool.Ctx, space.Rows(h.Observed), s.Options); err == nil {
		h.OfObserved, err = h.index.Graph(s.pool.Ctx, s.K)
	}
	return err
}

// SearchMissing finds the neighbours of the missing rows where they now stand,
// starting from their last ones.
func (s *Searcher) SearchMissing(h *Neighbourhood, space Space) (err error) {
	if len(h.Missing) == 0 || len(h.Observed) == 0 {
		return nil
	}
	if h.network != nil && s.walkMissing(h) {
		return s.pool.Ctx.Err()
	}
	if h.index != nil && len(h.Missing) <= space.Block {
		h.OfMissing, err = h.index.Query(s.pool.Ctx, space.Rows(h.Missing), s.K, h.OfMissing)
	} else {
		h.OfMissing, err = s.searchBlocks(h, space, h.Missing, false)
	}
	return err
}

// searchBlocks searches every block of observed rows for every block of rows,
// and keeps the nearest. self says that rows are the observed rows.
func (s *Searcher) searchBlocks(h *Neighbourhood, space Space, rows []int32, self bool) (*knn.Neighbours, error) {
	k := min(s.K, len(h.Observed))
	best := &knn.Neighbours{K: k, IDs: make([]int32, len(rows)*k), Dist: make([]float64, len(rows)*k), Recall: 1}
	filled := make([]int, len(rows))
	for first := 0; first < len(h.Observed); first += space.Block {
		index, err := knn.Build(s.pool.Ctx, space.Rows(h.Observed[first:min(first+space.Block, len(h.Observed))]), s.Options)
		if err != nil {
			return nil, err
		}
		for lo := 0; lo < len(rows); lo += space.Block {
			var found *knn.Neighbours
			hi := min(lo+space.Block, len(rows))
			if self && lo == first {
				found, err = index.Graph(s.pool.Ctx, k)
			} else {
				found, err = index.Query(s.pool.Ctx, space.Rows(rows[lo:hi]), k, nil)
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
