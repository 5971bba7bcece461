package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"gonum.org/v1/gonum/floats"
)

// lengths cover every remainder of a vector.
var lengths = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 100}

var testRamp = Ramp{From: -0.4, To: 0.7}

// randomSet returns n of some rows, and a value for each of those. Two lie at the ends of testRamp.
func randomSet(n int) (s *Set, values []float64) {
	random, s := kerneltest.Seeded(), new(Set)
	values = kerneltest.RandomMatrix(random, 1, 2*n+2, 0).Data
	rows := kerneltest.FirstRows(len(values))
	random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	values[rows[0]], values[rows[1]] = testRamp.From, testRamp.To
	s.Fill(rows[:n])
	for at := range s.Strengths {
		s.Strengths[at] = 1 - random.Float64()
	}
	for at := n; at < cap(s.Rows); at++ { // a kernel must not follow what lies in the slack
		s.Rows[:at+1][at], s.Strengths[:at+1][at] = math.MaxInt32, math.NaN()
	}
	return s, values
}

func plainRise(x float64) float64 {
	return min(max((x-testRamp.From)/(testRamp.To-testRamp.From), 0), 1)
}

func TestRises(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, n := range lengths {
			s, values := randomSet(n)
			got, want := make([]float64, n+3), make([]float64, n+3) // the rises, a guard and the two sums
			for at, i := range s.Rows {
				want[at] = plainRise(values[i])
				want[n+1] += s.Strengths[at] * want[at]
				want[n+2] += s.Strengths[at] * want[at] * want[at]
			}
			if got[n+1], got[n+2] = testRamp.Rises(got, values, s); !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%d rows: got %v; want %v", n, got, want)
			}
		}
	})
}

// plainSide returns the rows of s that are stronger than weakest under a membership.
func plainSide(s *Set, membership func(row int32) float64, weakest float64) (side Set) {
	for at, i := range s.Rows {
		if strength := s.Strengths[at] * membership(i); strength > weakest {
			side.Rows, side.Strengths = append(side.Rows, i), append(side.Strengths, strength)
		}
	}
	return side
}

func TestSplit(t *testing.T) {
	same := func(a, b *Set) bool { return slices.Equal(a.Rows, b.Rows) && slices.Equal(a.Strengths, b.Strengths) }
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, n := range lengths {
			for _, weakest := range []float64{0, 0.2} {
				for inPlace := range 3 { // the low side, the high side or neither
					s, values := randomSet(n)
					low := plainSide(s, func(i int32) float64 { return 1 - plainRise(values[i]) }, weakest)
					high := plainSide(s, func(i int32) float64 { return plainRise(values[i]) }, weakest)
					sides := []*Set{new(Set), new(Set), nil}
					sides[inPlace] = s
					if testRamp.Split(sides[0], sides[1], s, values, weakest); !same(sides[0], &low) || !same(sides[1], &high) {
						t.Errorf("%d rows above %v: got %v and %v; want %v and %v", n, weakest, sides[0], sides[1], low, high)
					}
				}
			}
		}
	})
}

func BenchmarkRamp(b *testing.B) {
	s, values := randomSet(2048)
	dst, low, high := make([]float64, len(s.Rows)), new(Set), new(Set)
	kerneltest.BenchmarkFlops(b, "Rises", 6*len(dst), func() { testRamp.Rises(dst, values, s) })
	kerneltest.BenchmarkFlops(b, "Split", 5*len(dst), func() { testRamp.Split(low, high, s, values, 0) })
}
