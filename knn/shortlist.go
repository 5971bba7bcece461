package knn

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// fewCandidates is the longest list that is quicker to go over in full,
	// without branches, than to search or sort.
	fewCandidates = 16
	// noCell marks a candidate that came from a start.
	noCell = -1
)

// A candidate is a distinct point that may be among a query's nearest.
type candidate struct {
	dist      float64 // squared; a lower bound or a close estimate until it is measured
	row, cell int32
}

// A shortlist gathers the nearest points of one query.
type shortlist struct {
	query []float64
	want  int
	// bound is a squared distance that no point of the answer exceeds.
	bound float64
	found []candidate
	// uppers holds the bits of the want lowest upper bounds offered, in order.
	uppers []uint64
	seed   uint64
	// rough says that some candidate has only a lower bound.
	rough bool
}

// begin resets s for the query in row.
func (s *shortlist) begin(x *Index, r *request, row int32) {
	s.query, s.want, s.seed = rowOf(r.queries, row), min(r.need, x.copies.distinct), x.opt.Seed
	s.bound, s.found, s.rough = math.Inf(1), s.found[:0], false
	for i := range resize(&s.uppers, s.want) {
		s.uppers[i] = math.Float64bits(s.bound)
	}
}

// startFrom bounds the answer by as many different rows as it must cover, and
// leaves their squared distances in *dist.
func (s *shortlist) startFrom(points blas.Matrix, rows []int32, dist *[]float64) {
	blas.DistanceRows(resize(dist, len(rows)), s.query, points, rows)
	_, farthest := extremes(*dist)
	s.bound = farthest*roundingSlack(points.Cols) + tiny*tiny
}

// offer notes a point, new to s, whose squared distance is between c.dist and
// upper.
func (s *shortlist) offer(c candidate, upper float64) {
	s.found = append(s.found, c)
	value, uppers := math.Float64bits(upper), s.uppers // bits sort like non-negative floats
	if len(uppers) <= fewCandidates {
		var before uint64
		for i, old := range uppers {
			uppers[i], before = max(before, min(old, value)), old
		}
	} else if at, _ := slices.BinarySearch(uppers, value); at < len(uppers) {
		copy(uppers[at+1:], uppers[at:])
		uppers[at] = value
	}
	s.bound = math.Float64frombits(min(math.Float64bits(s.bound), uppers[len(uppers)-1]))
}

// prune drops the candidates beyond the bound.
func (s *shortlist) prune() {
	kept := 0
	for _, c := range s.found {
		s.found[kept] = c
		step := 0
		if c.dist <= s.bound {
			step = 1
		}
		kept += step
	}
	s.found = s.found[:kept]
}

func (s *shortlist) appendRows(rows []int32) []int32 {
	for _, c := range s.found {
		rows = append(rows, c.row)
	}
	return rows
}

// measure gives the candidates their true distances, if their rows are listed,
// and settles. dist is scratch space.
func (s *shortlist) measure(points blas.Matrix, rows []int32, dist *[]float64) {
	blas.DistanceRows(resize(dist, len(rows)), s.query, points, rows)
	for i, d := range *dist {
		s.found[i].dist = d
	}
	s.settle()
}

// tighten measures the candidates in the middle of a search, so that their true
// distances bound the rest of it. rows and dist are scratch space.
func (s *shortlist) tighten(points blas.Matrix, rows *[]int32, dist *[]float64) {
	s.prune()
	*rows = s.appendRows((*rows)[:0])
	s.measure(points, *rows, dist)
	for i := range s.uppers {
		s.uppers[i] = math.Float64bits(math.Inf(1))
	}
	for i, c := range s.found {
		s.uppers[i] = math.Float64bits(c.dist)
	}
}

// settle keeps, in order, the want nearest of candidates with true distances.
func (s *shortlist) settle() {
	if len(s.found) > fewCandidates || !s.sortUntied() {
		s.sortTied()
	}
	if len(s.found) >= s.want {
		s.found = s.found[:s.want]
		s.bound = min(s.bound, s.found[s.want-1].dist)
	}
}

// sortUntied orders a few candidates by counting, with no branch to mispredict.
// It gives up if two distances are equal.
func (s *shortlist) sortUntied() bool {
	var sorted [fewCandidates]candidate
	var taken uint64
	for _, c := range s.found {
		var place uint64
		for _, other := range s.found {
			place += (math.Float64bits(other.dist) - math.Float64bits(c.dist)) >> 63
		}
		sorted[place] = c
		taken |= 1 << place
	}
	if taken != 1<<len(s.found)-1 {
		return false
	}
	copy(s.found, sorted[:])
	return true
}

// sortTied moves the want nearest candidates to the front, in order. Those at
// the same distance go by a hash, which differs from query to query.
func (s *shortlist) sortTied() {
	hash, _ := hashRow(s.query, s.seed)
	rank := func(c candidate) uint64 { return mix(hash, uint64(c.row))<<32 | uint64(c.row) }
	before := func(a, b candidate) bool { return a.dist < b.dist || a.dist == b.dist && rank(a) < rank(b) }
	best := s.found[:min(s.want, len(s.found))]
	if len(best) > fewCandidates {
		slices.SortFunc(s.found, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(a.dist, b.dist), cmp.Compare(rank(a), rank(b)))
		})
		return
	}
	for i, c := range s.found {
		at := min(i, len(best)-1)
		if i > at && !before(c, best[at]) {
			continue
		}
		for ; at > 0 && before(c, best[at-1]); at-- {
			best[at] = best[at-1]
		}
		best[at] = c
	}
}
