package compact

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// mostColumns bounds the columns of a view that are searched, and so the time. Searching
// only a few dozen loses one or two points on wide views.
const mostColumns = 128

// screen returns the columns worth trying, ascending. In a wide view the classes
// take turns to pick the column that correlates best with them.
func (v *view) screen(x design.Matrix, t *preprocess.Transform, sources []int32, s *sample) []int32 {
	if x.Cols <= mostColumns {
		return compute.UpTo(x.Cols)
	}
	// Sums are about each column's first value, so that an offset costs no digits.
	sums, squares, origin := blas.New(s.classes, x.Cols), make([]float64, x.Cols), make([]float64, x.Cols)
	for j := 0; j < x.Cols && !x.IsSparse(); j++ {
		if at := slices.IndexFunc(sources, func(i int32) bool { return !t.IsMissing(j, blas.Row(x.Dense, int(i))[j]) }); at >= 0 {
			origin[j] = blas.Row(x.Dense, int(sources[at]))[j]
		}
	}
	sizes := make([]float64, s.classes)
	for at, i := range sources {
		class := s.class[v.rows[at]]
		columns, values := x.Row(int(i))
		sum := blas.Row(sums, class)
		for j, value := range values {
			if x.IsSparse() {
				j = columns[j]
			}
			if !t.IsMissing(j, value) {
				value -= origin[j]
				sum[j] += value
				squares[j] += value * value
			}
		}
		sizes[class]++
	}
	n, total := float64(len(sources)), make([]float64, x.Cols)
	for c := range s.classes {
		blas.Axpy(1, blas.Row(sums, c), total)
	}
	for c, size := range sizes {
		for j, sum := range blas.Row(sums, c) {
			blas.Row(sums, c)[j] = math.Abs(sum-size*total[j]/n) / math.Sqrt(squares[j]-total[j]*total[j]/n)
		}
	}
	var picked []int32
	for turn := 0; len(picked) < mostColumns && turn < mostColumns*s.classes; turn++ {
		if c := turn % s.classes; sizes[c] > 0 {
			best, score := 0, -1.0
			for j, correlation := range blas.Row(sums, c) {
				if correlation > score {
					best, score = j, correlation
				}
			}
			if score < 0 {
				break
			}
			picked = append(picked, int32(best))
			for c := range s.classes {
				blas.Row(sums, c)[best] = -1
			}
		}
	}
	slices.Sort(picked)
	return picked
}
