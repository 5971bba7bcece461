package kernel

import "math"

// setSlack is the room beyond a set's last row, into which whole vectors may reach.
const setSlack = 8

// A Set is a fuzzy set of rows. Only its methods and [Ramp.Split] may change it.
type Set struct {
	Rows      []int32
	Strengths []float64
}

// resize gives s so many rows, whose content is unspecified if it has to grow.
func (s *Set) resize(n int) {
	if cap(s.Rows) < n+setSlack {
		s.Rows, s.Strengths = make([]int32, 2*n+setSlack), make([]float64, 2*n+setSlack)
	}
	s.Rows, s.Strengths = s.Rows[:n], s.Strengths[:n]
}

// Fill makes s the given rows, each with strength 1.
func (s *Set) Fill(rows []int32) {
	s.resize(len(rows))
	copy(s.Rows, rows)
	for at := range s.Strengths {
		s.Strengths[at] = 1
	}
}

// A Ramp is a membership that rises linearly from 0 at From to 1 at To, which is greater.
//
// Its methods take a value for each row of the data. They do not check that a set's rows
// lie within those.
type Ramp struct{ From, To float64 }

// Rise returns the membership of x.
func (r Ramp) Rise(x float64) float64 { return clamp((x - r.From) / (r.To - r.From)) }

// Rises sets dst to the membership of each row of s. It returns their sum and that of their
// squares, weighted by the rows' strengths.
func (r Ramp) Rises(dst, values []float64, s *Set) (sum, squares float64) {
	if len(s.Rows) == 0 {
		return 0, 0
	}
	return rises(dst[:len(s.Rows)], values, s, r.From, 1/(r.To-r.From))
}

// Split shares out the strength of each row of s: high gets the ramp's membership of it, and
// low the rest. Each keeps the rows that are stronger than weakest there, in their order.
// One of them may be s itself.
func (r Ramp) Split(low, high, s *Set, values []float64, weakest float64) {
	n := len(s.Rows)
	low.resize(n)
	high.resize(n)
	if n > 0 {
		lows, highs := split(low, high, s, values, r.From, r.To-r.From, weakest)
		low.resize(lows)
		high.resize(highs)
	}
}

func risesGo(dst, values []float64, s *Set, from, slope float64) (sum, squares float64) {
	dst, strengths := dst[:len(s.Rows)], s.Strengths[:len(s.Rows)]
	for at, i := range s.Rows {
		rise := clamp((values[i] - from) * slope)
		dst[at] = rise
		sum += rise * strengths[at]
		squares += rise * rise * strengths[at]
	}
	return sum, squares
}

// splitGo writes every row to both sides. The next row overwrites one that is too weak, which
// needs no jump.
func splitGo(low, high, s *Set, values []float64, from, width, weakest float64) (lows, highs int) {
	lowRows, highRows, strengths := low.Rows, high.Rows, s.Strengths[:len(s.Rows)]
	lowStrengths, highStrengths := low.Strengths[:len(lowRows)], high.Strengths[:len(highRows)]
	for at, i := range s.Rows {
		rise := clamp((values[i] - from) / width)
		inLow, inHigh := strengths[at]*(1-rise), strengths[at]*rise
		lowRows[lows], lowStrengths[lows] = i, inLow
		highRows[highs], highStrengths[highs] = i, inHigh
		lows += oneIf(inLow > weakest)
		highs += oneIf(inHigh > weakest)
	}
	return lows, highs
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// clamp limits x to 0 to 1. The side that a row falls on is too random for the processor to
// predict, so it works without a jump, on the bits, which order as integers do where x is positive.
func clamp(x float64) float64 {
	const one = 0x3ff << 52
	return math.Float64frombits(uint64(min(max(int64(math.Float64bits(x)), 0), one)))
}
