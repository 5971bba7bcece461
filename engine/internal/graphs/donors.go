package graphs

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/knn"
)

// minDonorShare is the share of a view's observed rows that must remain as
// candidate donors for one more view to join the comparison. More views tell
// rows apart better, but fewer candidates have them all.
const minDonorShare = 0.125

// Donors say which observed rows each missing row of a view starts as the mean of.
type Donors struct {
	// From is missing × observed, and To is its transpose. Both count rows by
	// their place in the view's lists.
	From, To design.Matrix
}

// donorStream keeps random donors independent of the random first labels, which
// share their seed and use stream 0.
const donorStream = 1

// A donorSearch finds the donors of the missing rows, one view at a time.
type donorSearch struct {
	searcher *Searcher
	atRandom bool
	random   *rand.Rand
	target   *preprocess.View
	chosen   [][]int32 // per missing row

	points, queries compute.Buffer
}

// find returns the donors of v, which is one of views.
func (s *donorSearch) find(v *preprocess.View, views preprocess.Views) (*Donors, error) {
	s.target, s.chosen = v, make([][]int32, len(v.Missing))
	var others preprocess.Views
	if !s.atRandom {
		others = companions(v, views)
	}
	if err := s.divide(v.Missing, v.Observed, nil, others); err != nil {
		return nil, err
	}
	most := len(v.Missing) * min(s.searcher.K, len(v.Observed))
	from := design.Matrix{Rows: len(v.Missing), Cols: len(v.Observed), Start: make([]int, 1, len(v.Missing)+1), Column: make([]int, 0, most), Value: make([]float64, 0, most)}
	for _, chosen := range s.chosen {
		for _, j := range chosen {
			from.Column, from.Value = append(from.Column, v.Place(j)), append(from.Value, 1/float64(len(chosen)))
		}
		from.Start = append(from.Start, len(from.Column))
	}
	return &Donors{from, from.Transposed()}, nil
}

// companions returns the other views that vary, those most often seen with v first.
func companions(v *preprocess.View, views preprocess.Views) preprocess.Views {
	others := slices.DeleteFunc(slices.Clone(views), func(t *preprocess.View) bool { return t == v || t.Constant() })
	together := make(map[*preprocess.View]int)
	for _, t := range others {
		together[t] = len(t.Observed) - len(compute.Filter(v.Missing, t.Has))
	}
	slices.SortStableFunc(others, func(a, b *preprocess.View) int { return cmp.Compare(together[b], together[a]) })
	return others
}

// divide finds donors for rows among candidates, all of which have the views in
// basis. Each view of rest joins the basis of the rows that have it, while
// enough candidates do. Rows with the same basis share one search, so the number
// of searches stays small however many patterns of missing views there are.
func (s *donorSearch) divide(rows, candidates []int32, basis, rest preprocess.Views) error {
	if len(rows) == 0 || s.searcher.pool.Ctx.Err() != nil {
		return s.searcher.pool.Ctx.Err()
	}
	if len(rest) == 0 {
		return s.search(rows, candidates, basis)
	}
	next, enough := rest[0], 1
	if len(basis) > 0 {
		enough = max(3*s.searcher.K, int(minDonorShare*float64(len(s.target.Observed))))
	}
	if fewer := compute.Filter(candidates, next.Has); len(fewer) >= enough {
		if err := s.divide(compute.Filter(rows, next.Has), fewer, append(slices.Clip(basis), next), rest[1:]); err != nil {
			return err
		}
		rows = compute.Filter(rows, func(i int32) bool { return !next.Has(i) })
	}
	return s.divide(rows, candidates, basis, rest[1:])
}

func (s *donorSearch) search(rows, candidates []int32, basis preprocess.Views) error {
	k := s.searcher.K
	place := func(row int32) int { return s.target.Place(row) - len(s.target.Observed) }
	if len(basis) == 0 {
		if s.atRandom {
			k = 1
		} else {
			s.searcher.log.Warnf("view %q: some rows that lack it share no view that varies with a row that has it, and start from random rows", s.target.Name)
		}
		for _, i := range rows {
			for range k {
				s.chosen[place(i)] = append(s.chosen[place(i)], candidates[s.random.IntN(len(candidates))])
			}
		}
		return nil
	}
	pool := s.searcher.pool
	index, err := knn.Build(pool.Ctx, basis.Collect(pool, candidates, s.points.Slice(len(candidates)*basis.Width())), s.searcher.Options)
	if err != nil {
		return err
	}
	found, err := index.Query(pool.Ctx, basis.Collect(pool, rows, s.queries.Slice(len(rows)*basis.Width())), k, nil)
	if err != nil {
		return err
	}
	s.searcher.log.Searched("donors "+s.target.Name, found)
	for e, j := range found.IDs {
		found.IDs[e] = candidates[j]
	}
	for at, i := range rows {
		s.chosen[place(i)] = found.IDs[at*found.K:][:found.K]
	}
	return nil
}
