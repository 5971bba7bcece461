package fuzzy

import (
	"context"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// minSpread keeps widths positive when every row sits on a centre. It is a
// share of the data's total variance.
const minSpread = 1e-4

// Placement says how [Place] lays rules over data.
type Placement struct {
	// Rules is the number of rules wanted. Data with fewer distinct rows gets
	// one rule for each.
	Rules int
	// Width sets 2δ, as a multiple of the mean squared distance from a row to
	// its nearest centre.
	Width float64
	// Importance has a positive weight per feature in that distance: a feature
	// twice as important gets fuzzy sets of half the δ. Nil means all ones.
	Importance []float64
	// Refine is the number of k-means steps that follow Var-Part.
	Refine int
}

// Place returns antecedents for the rows of x, of which there must be at least
// one. It fails only when ctx is cancelled.
func Place(ctx context.Context, x blas.Matrix, p Placement) (*Antecedents, error) {
	stretch := make([]float64, x.Cols)
	for j := range stretch {
		stretch[j] = 1
		if p.Importance != nil {
			stretch[j] = math.Sqrt(p.Importance[j])
		}
	}
	points := blas.New(x.Rows, x.Cols)
	for i := range x.Rows {
		point := blas.Row(points, i)
		for j, v := range blas.Row(x, i) {
			point[j] = v * stretch[j]
		}
	}
	centres, variance := varPart(ctx, points, p.Rules)
	nearest := make([]int, x.Rows)
	spread := assign(nearest, points, centres)
	for step := 0; step < p.Refine && ctx.Err() == nil; step++ {
		recentre(centres, points, nearest)
		spread = assign(nearest, points, centres)
	}
	if spread = max(spread, minSpread*variance); centres.Rows == 1 && spread < minSpread {
		spread = 1 // a constant view: its one rule always fires
	}
	widths := blas.New(centres.Rows, x.Cols)
	for k := range centres.Rows {
		for j, s := range stretch {
			blas.Row(centres, k)[j] /= s
			blas.Row(widths, k)[j] = p.Width * spread / (2 * s * s)
		}
	}
	return New(centres, widths), ctx.Err()
}

// assign finds each point's nearest centre, and returns the mean squared
// distance to it.
func assign(nearest []int, points, centres blas.Matrix) float64 {
	const block = 128
	norms := make([]float64, centres.Rows)
	for k := range norms {
		norms[k] = blas.Dot(blas.Row(centres, k), blas.Row(centres, k))
	}
	dots, total := blas.New(block, centres.Rows), 0.0
	for lo := 0; lo < points.Rows; lo += block {
		hi := min(lo+block, points.Rows)
		blas.Gemm(false, true, -2, blas.Rows(points, lo, hi), centres, 0, blas.Rows(dots, 0, hi-lo))
		for i := lo; i < hi; i++ {
			best, least := 0, math.Inf(1)
			for k, dot := range blas.Row(dots, i-lo) {
				if d := dot + norms[k]; d < least {
					best, least = k, d
				}
			}
			nearest[i] = best
			total += blas.SqDist(blas.Row(points, i), blas.Row(centres, best))
		}
	}
	return total / float64(points.Rows)
}

// recentre moves each centre that has points to their mean.
func recentre(centres, points blas.Matrix, nearest []int) {
	sums, counts := blas.New(centres.Rows, centres.Cols), make([]float64, centres.Rows)
	for i, k := range nearest {
		blas.Axpy(1, blas.Row(points, i), blas.Row(sums, k))
		counts[k]++
	}
	for k, n := range counts {
		if n == 0 {
			continue
		}
		for j, sum := range blas.Row(sums, k) {
			blas.Row(centres, k)[j] = sum / n
		}
	}
}
