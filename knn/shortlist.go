package knn

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// fewUppers is the longest list that is quicker to rewrite without branches
	// than to search.
	fewUppers = 16
	// manyCandidates is where a real sort beats insertion.
	manyCandidates = 64
	// noCell marks a candidate that came from a start.
	noCell = -1
)

// A candidate is a distinct point that may be among a query's nearest.
type candidate struct {
	dist      float64 // squared; a lower bound until it is measured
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
	hash   uint64 // of the query, once a tie has needed it
}

func (s *shortlist) reset(query []float64, want int, seed uint64) {
	s.query, s.want, s.seed, s.hash = query, want, seed, 0
	s.bound, s.found = math.Inf(1), s.found[:0]
	for i := range resize(&s.uppers, want) {
		s.uppers[i] = math.Float64bits(s.bound)
	}
}

// offer notes a point, new to s, whose squared distance is between c.dist and
// upper. The caller has checked c.dist against the bound.
func (s *shortlist) offer(c candidate, upper float64) {
	s.found = append(s.found, c)
	value, uppers := math.Float64bits(upper), s.uppers // bits sort like non-negative floats
	if len(uppers) <= fewUppers {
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

// prune drops the candidates beyond the bound, and appends the others' rows to rows.
func (s *shortlist) prune(rows []int32) []int32 {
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
	for _, c := range s.found {
		rows = append(rows, c.row)
	}
	return rows
}

// measure replaces the candidates, whose rows prune gave, by the want nearest
// in order. dist is scratch space.
func (s *shortlist) measure(points blas.Matrix, rows []int32, dist *[]float64) {
	blas.DistanceRows(resize(dist, len(rows)), s.query, points, rows)
	all := s.found
	for i := range all {
		all[i].dist = (*dist)[i]
	}
	if s.want > manyCandidates {
		slices.SortFunc(all, func(a, b candidate) int { return cmp.Compare(a.dist, b.dist) })
	}
	s.found = all[:0]
	for _, c := range all {
		s.insert(c)
	}
}

// insert puts a measured point into found, which is in order, if it is among
// the want nearest and not there yet.
func (s *shortlist) insert(c candidate) {
	found := s.found
	at := len(found)
	for at > 0 && c.dist < found[at-1].dist {
		at--
	}
	for ; at > 0 && c.dist == found[at-1].dist && s.rank(c.row) <= s.rank(found[at-1].row); at-- {
		if c.row == found[at-1].row {
			return
		}
	}
	if at == s.want {
		return
	}
	if len(found) < s.want {
		found = append(found, c)
		s.found = found
	}
	copy(found[at+1:], found[at:])
	found[at] = c
	if len(found) == s.want && found[s.want-1].dist < s.bound {
		s.bound = found[s.want-1].dist
	}
}

// rank orders rows at the same distance, differently for each query.
func (s *shortlist) rank(row int32) uint64 {
	if s.hash == 0 {
		s.hash, _ = hashRow(s.query, s.seed)
	}
	return mix(s.hash, uint64(row))<<32 | uint64(row)
}

// begin resets s for the query in row. With a start, it bounds the answer by
// the start's rows, and returns their squared distances in *dist.
func (x *Index) begin(s *shortlist, r *request, row int32, dist *[]float64) (start []int32) {
	s.reset(rowOf(r.queries, row), min(r.need, x.copies.distinct), x.opt.Seed)
	if r.start == nil {
		return nil
	}
	start = r.startOf(row)
	blas.DistanceRows(resize(dist, len(start)), s.query, x.points, start)
	s.bound = slices.Max(*dist)*roundingSlack(len(s.query)) + tiny*tiny
	return start
}

func (r *request) startOf(row int32) []int32 { return r.start.IDs[int(row)*r.start.K:][:r.need] }
