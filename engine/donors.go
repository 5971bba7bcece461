package engine

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
)

// minDonorShare is the share of a view's observed rows that must remain as
// candidate donors for one more view to join the comparison. More views tell
// rows apart better, but fewer candidates have them all.
const minDonorShare = 0.125

// A mixing is a sparse matrix in CSR form.
type mixing struct {
	start, column []int
	weight        []float64
}

// addTo adds the rows [lo, hi) of the product with x to dst.
func (m *mixing) addTo(dst blas.Matrix, lo, hi int, x blas.Matrix) {
	blas.Gather(dst, m.start[lo:hi+1], m.column, m.weight, x)
}

// transposed returns the transpose of m, which has the given number of columns.
func (m *mixing) transposed(columns int) mixing {
	t := mixing{make([]int, columns+1), make([]int, len(m.column)), make([]float64, len(m.column))}
	for _, j := range m.column {
		t.start[j+1]++
	}
	for j := range columns {
		t.start[j+1] += t.start[j]
	}
	next := slices.Clone(t.start)
	for i := range len(m.start) - 1 {
		for e := m.start[i]; e < m.start[i+1]; e++ {
			j := m.column[e]
			t.column[next[j]], t.weight[next[j]] = i, m.weight[e]
			next[j]++
		}
	}
	return t
}

// donors say which observed rows each lost row of a view starts as the mean of.
type donors struct {
	// from is lost × observed, and to is its transpose. Both count rows by
	// their place in the view's lists.
	from, to mixing
}

// Streams keep the random choices that share a seed independent.
const (
	streamLabels = iota
	streamDonors
)

func (p *Problem) findDonors(c *crew) error {
	defer p.journal.phase(phaseDonors)()
	random := rand.New(rand.NewPCG(p.options.Seed, streamDonors))
	s := donorSearch{crew: c, problem: p, random: random}
	for _, v := range p.views {
		s.view, s.chosen = v, make([][]int32, len(v.lost))
		var others []*view
		if p.options.Donors == "nearest" {
			others = p.companions(v)
		}
		if err := s.divide(v.lost, v.observed, nil, others); err != nil {
			return err
		}
		most := len(v.lost) * min(p.options.Neighbours, len(v.observed))
		from := mixing{make([]int, 1, len(v.lost)+1), make([]int, 0, most), make([]float64, 0, most)}
		for _, chosen := range s.chosen {
			for _, j := range chosen {
				from.column, from.weight = append(from.column, int(v.slot[j])), append(from.weight, 1/float64(len(chosen)))
			}
			from.start = append(from.start, len(from.column))
		}
		v.donors = donors{from, from.transposed(len(v.observed))}
		c.each(len(v.lost), rowGrain, func(_ *desk, lo, hi int) {
			from.addTo(blas.Rows(v.z, len(v.observed)+lo, len(v.observed)+hi), lo, hi, v.z)
		})
	}
	return c.ctx.Err()
}

// companions returns the other views that vary, those most often seen with v first.
func (p *Problem) companions(v *view) []*view {
	others := slices.DeleteFunc(slices.Clone(p.views), func(t *view) bool { return t == v || t.constant() })
	together := make(map[*view]int)
	for _, t := range others {
		together[t] = len(t.observed) - len(filter(v.lost, t.has))
	}
	slices.SortStableFunc(others, func(a, b *view) int { return cmp.Compare(together[b], together[a]) })
	return others
}

// A donorSearch finds the donors of the lost rows, one view at a time.
type donorSearch struct {
	*crew
	problem *Problem
	view    *view
	random  *rand.Rand
	chosen  [][]int32 // per lost row

	points, queries buffer
}

// divide finds donors for rows among candidates, all of which have the views in
// basis. Each view of rest joins the basis of the rows that have it, while
// enough candidates do. Rows with the same basis share one search, so the number
// of searches stays small however many patterns of missing views there are.
func (s *donorSearch) divide(rows, candidates []int32, basis, rest []*view) error {
	if len(rows) == 0 || s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	if len(rest) == 0 {
		return s.search(rows, candidates, basis)
	}
	next, enough := rest[0], 1
	if len(basis) > 0 {
		enough = max(3*s.problem.options.Neighbours, int(minDonorShare*float64(len(s.view.observed))))
	}
	if fewer := filter(candidates, next.has); len(fewer) >= enough {
		if err := s.divide(filter(rows, next.has), fewer, append(slices.Clip(basis), next), rest[1:]); err != nil {
			return err
		}
		rows = filter(rows, func(i int32) bool { return !next.has(i) })
	}
	return s.divide(rows, candidates, basis, rest[1:])
}

func (s *donorSearch) search(rows, candidates []int32, basis []*view) error {
	k := s.problem.options.Neighbours
	place := func(row int32) int { return int(s.view.slot[row]) - len(s.view.observed) }
	if len(basis) == 0 {
		if s.problem.options.Donors == "random" {
			k = 1
		} else {
			s.problem.journal.warnf("view %q: some rows that lack it share no view that varies with a row that has it, and start from random rows", s.view.name)
		}
		for _, i := range rows {
			for range k {
				s.chosen[place(i)] = append(s.chosen[place(i)], candidates[s.random.IntN(len(candidates))])
			}
		}
		return nil
	}
	index, err := knn.Build(s.ctx, s.collectIn(&s.points, basis, candidates), s.problem.searchOptions())
	if err != nil {
		return err
	}
	found, err := index.Query(s.ctx, s.collectIn(&s.queries, basis, rows), k, nil)
	if err != nil {
		return err
	}
	s.problem.journal.searched("donors "+s.view.name, found)
	for e, j := range found.IDs {
		found.IDs[e] = candidates[j]
	}
	for at, i := range rows {
		s.chosen[place(i)] = found.IDs[at*found.K:][:found.K]
	}
	return nil
}
