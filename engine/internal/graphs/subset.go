package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// subsetBeam is the beam, in multiples of k, of a walk to the rows of a subset. Those are
// at least half of all, so that it holds about k of them or more.
const subsetBeam = 2

// A Subset gives some rows of a view their nearest observed rows among themselves.
//
// A row whose neighbours in the whole view all belong to the subset has the same ones there.
// So where the whole is searched by walks and most rows belong, only the others walk again.
type Subset struct {
	keep func(row int32) bool
	// own is the subset's separate search, if it has one.
	own *Neighbourhood
	// Otherwise whole has its neighbours, but for the rows that walked again.
	whole             *Neighbourhood
	observed, missing part
}

// A part is some rows with their neighbours.
type part struct {
	rows  []int32
	found *knn.Neighbours // nil if there is nothing to search
}

// Subset searches among those of the observed rows that keep accepts, for them and such
// missing rows. whole is the neighbourhood of all the rows, or nil if there is none.
func (s *Searcher) Subset(whole *Neighbourhood, space Space, observed, missing []int32, keep func(row int32) bool) (u *Subset, err error) {
	u, kept := &Subset{keep: keep}, compute.Filter(observed, keep)
	if whole == nil || whole.network == nil || 2*len(kept) < len(observed) {
		u.own, err = s.Neighbourhood(space, kept, compute.Filter(missing, keep))
		return u, err
	}
	u.whole = whole
	u.observed = s.walkAgain(u, whole.Observed, whole.OfObserved)
	return u, s.SearchSubset(u, space)
}

// SearchSubset is [Searcher.SearchMissing] for a subset, and must follow that of the whole.
func (s *Searcher) SearchSubset(u *Subset, space Space) error {
	if u.own != nil {
		return s.SearchMissing(u.own, space)
	}
	u.missing = s.walkAgain(u, u.whole.Missing, u.whole.OfMissing)
	return s.pool.Ctx.Err()
}

// walkAgain searches for those of rows that belong to u while a neighbour of theirs does not.
func (s *Searcher) walkAgain(u *Subset, rows []int32, last *knn.Neighbours) part {
	w := u.whole.walkFrom(rows, last)
	admitted := make(nodeSet, len(u.whole.Observed)/64+1)
	for node, i := range u.whole.Observed {
		if u.keep(i) {
			admitted.add(int32(node))
		}
	}
	w.admits = admitted.has
	w = w.some(compute.Filter(compute.UpTo(len(rows)), func(at int32) bool {
		return u.keep(rows[at]) && slices.ContainsFunc(w.query(int(at)).starts, func(node int32) bool { return !admitted.has(node) })
	}))
	return part{w.rows, w.run(s.pool, s.K, subsetBeam*s.K)}
}
