package graphs

import (
	"math/bits"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

const (
	// spareLinks is how many more links than neighbours a row has. They make up for the
	// errors of the sketches, and give walks their way out of a tight group of rows.
	spareLinks = 8
	// widestBeam is the beam, in multiples of k, at which a walk costs more than an index of
	// the full rows.
	widestBeam = 32
	// cheapBeam is the widest beam whose walk costs less than to tune it.
	cheapBeam = 3
	// tuningRows is the size of the sample that sets a walk's beam, and of the other one that
	// measures its recall, to within about 0.015.
	tuningRows = 64
	// tuningAim is above the recall wanted by that error, since the first beam to reach it
	// is the one that was lucky.
	tuningAim = recall + 0.015
)

// A tuning is the beam of a walk, and the recall that was measured with it.
type tuning struct {
	beam   int
	recall float64
}

// searchFactored finds the neighbours of h's observed rows by walks, which start from their
// neighbours among the sketches, and gives the missing rows such starts too. It leaves
// h.network nil if the walks do not lead to enough true neighbours.
func (s *Searcher) searchFactored(h *Neighbourhood, space Space) error {
	f := space.Factors
	index, err := knn.Build(s.pool.Ctx, f.sketch(s.pool, h.Observed, space.Scratch), s.Options)
	if err != nil {
		return err
	}
	near, err := index.Graph(s.pool.Ctx, s.K+spareLinks)
	if err != nil {
		return err
	}
	n := &network{Factors: f, links: near.IDs, degree: near.K, rank: make([]int32, len(h.Observed))}
	for rank, node := range index.Order() {
		n.rank[node] = int32(rank)
	}
	if len(h.Observed) < f.Features.Rows {
		for _, i := range h.Observed {
			n.places = append(n.places, int32(f.Place(i)))
		}
	}
	w := walk{network: n, rows: h.Observed, query: func(at int) query { return query{n.linksOf(int32(at)), int32(at)} }}
	t, reached := s.tune(w, 0)
	if !reached {
		return s.pool.Ctx.Err()
	}
	h.network, h.OfObserved = n, s.runTuned(w, t)
	n.linkBack(s.pool, h.OfObserved)
	if len(h.Missing) > 0 {
		h.OfMissing, err = index.Query(s.pool.Ctx, f.sketch(s.pool, h.Missing, nil), s.K, nil)
	}
	return err
}

// walkMissing moves the neighbours of h's missing rows on from their last ones. It reports
// false, and changes nothing, if walks do not lead to enough true neighbours.
//
// Rows move less and less, so the tuning of a cheap walk serves for as many searches as came
// before it.
func (s *Searcher) walkMissing(h *Neighbourhood) bool {
	w := h.walkFrom(h.Missing, h.OfMissing)
	if bits.OnesCount(h.walks+1) == 1 || h.tuning.beam > cheapBeam {
		t, reached := s.tune(w, 1) // a beam of 0 would fall behind the rows
		if !reached {
			return false
		}
		h.tuning = t
	}
	h.OfMissing = s.runTuned(w, h.tuning)
	h.walks++
	return true
}

// walkFrom returns the walk that starts at the last neighbours of h's observed or missing rows.
func (h *Neighbourhood) walkFrom(rows []int32, last *knn.Neighbours) walk {
	observed := last == h.OfObserved
	return walk{network: h.network, rows: rows, query: func(at int) query {
		q := query{last.IDs[at*last.K:][:last.K], -1}
		if observed {
			q.self = int32(at)
		}
		return q
	}}
}

func (s *Searcher) runTuned(w walk, t tuning) *knn.Neighbours {
	found := w.run(s.pool, s.K, t.beam)
	found.Recall = t.recall
	return found
}

// tune finds the narrowest beam, from least on, that reaches the aim on a sample of w's rows,
// and measures its recall on another. It reports false if there is none.
func (s *Searcher) tune(w walk, least int) (t tuning, reached bool) {
	w = w.some(compute.Sample(compute.UpTo(len(w.rows)), 2*tuningRows))
	kth := s.K
	if w.query(0).self >= 0 {
		kth++ // the row itself is the nearest
	}
	bounds := w.kthDistances(s.pool, w.rows, w.placesOf(compute.UpTo(len(w.rank))), kth)
	recallOf := func(found *knn.Neighbours, half int) float64 {
		near, all := 0, 0
		for at := min(half, len(bounds)-1); at < len(bounds); at += 2 {
			near, all = near+countWithin(found.Dist[at*s.K:][:s.K], bounds[at]), all+s.K
		}
		return float64(near) / float64(all)
	}
	for beam := least; beam <= widestBeam*s.K && s.pool.Ctx.Err() == nil; beam += 1 + beam/2 {
		if found := w.run(s.pool, s.K, beam); recallOf(found, 0) >= tuningAim {
			return tuning{beam, recallOf(found, 1)}, true
		}
	}
	return tuning{}, false
}
