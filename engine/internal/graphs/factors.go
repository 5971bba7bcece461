package graphs

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// Factors describe the space of the fuzzy features, in which an observed row is
// q = [1, z] ⊗ μ. A missing row may be any point of it.
type Factors struct {
	// Features and Strengths hold z and μ of the view's observed rows.
	Features, Strengths blas.Matrix
	// Place returns an observed row's place in them.
	Place func(row int32) int
	// Expand writes some rows in full. It may use ws.Inputs, ws.Strengths and ws.Narrow.
	Expand func(ws *compute.Workspace, dst blas.Matrix, rows []int32)
}

func (f *Factors) width() int { return (f.Features.Cols + 1) * f.Strengths.Cols }

// expanded calls use on blocks of rows, written in full, from several goroutines.
func (f *Factors) expanded(pool *compute.Pool, rows []int32, use func(ws *compute.Workspace, lo int, block blas.Matrix)) {
	pool.Each(len(rows), compute.BlockRows(f.width()), func(ws *compute.Workspace, lo, hi int) {
		block := ws.Features.Matrix(hi-lo, f.width())
		f.Expand(ws, block, rows[lo:hi])
		use(ws, lo, block)
	})
}

// sketch returns [|μ|·x, |x|·μ] for some rows q = x ⊗ μ, in space. That has K + d + 1
// columns and not K(d + 1), yet nearly the same short distances:
//
//	|Δsketch|² = |Δq|² + (Δ|q|)² + terms of the fourth order.
//
// Strengths sum to 1 and x starts with 1, so both factors are read off q. For a mean of
// such rows, they are the means of the factors.
func (f *Factors) sketch(pool *compute.Pool, rows []int32, space compute.Scratch) blas.Matrix {
	inputs, rules := f.Features.Cols+1, f.Strengths.Cols
	sketches := space.TakeMatrix(len(rows), inputs+rules)
	f.expanded(pool, rows, func(_ *compute.Workspace, lo int, block blas.Matrix) {
		for at := range block.Rows {
			q, out := blas.Row(block, at), blas.Row(sketches, lo+at)
			x, mu := out[:inputs], out[inputs:]
			for j := range x {
				x[j] = compute.Sum(q[j*rules:][:rules])
			}
			copy(mu, q)
			xLength, muLength := math.Sqrt(blas.Dot(x, x)), math.Sqrt(blas.Dot(mu, mu))
			compute.Scale(x, muLength)
			compute.Scale(mu, xLength)
		}
	})
	return sketches
}

// A gauge measures distances from any points to observed rows, without expanding those.
// It belongs to one goroutine.
type gauge struct {
	*Factors
	z, mu, byRule, dist compute.Buffer
}

// prefetch starts to bring the factors of the observed rows at some places into the cache.
func (f *Factors) prefetch(places []int32) {
	kernel.PrefetchRows(f.Features.Data, f.Features.Stride, places)
	kernel.PrefetchRows(f.Strengths.Data, f.Strengths.Stride, places)
}

// measureOne is [gauge.measure] for a single point. It reads the features where they lie.
func (g *gauge) measureOne(places []int32, point []float64) []float64 {
	g.prefetch(places)
	mu, u := g.mu.Pick(g.Strengths, places), compute.Shape(point, g.Features.Cols+1, g.Strengths.Cols)
	slopes, dist := g.byRule.Matrix(len(places), u.Rows), g.dist.Slice(len(places))
	blas.Gemm(false, true, -2, mu, u, 0, slopes) // so that −2 q·u is slopes·[1, z]
	for at, place := range places {
		z, slope, square := blas.Row(g.Features, int(place)), blas.Row(slopes, at), 0.0
		for _, strength := range blas.Row(mu, at) {
			square += strength * strength
		}
		dist[at] = (1+blas.Dot(z, z))*square + slope[0] + blas.Dot(z, slope[1:])
	}
	return dist
}

// measure returns |q|² − 2 q·u, the squared distance less |u|², for the observed rows q at
// some places and count points u. Those are the columns of points, and so of the result.
func (g *gauge) measure(places []int32, points []float64, count int) blas.Matrix {
	g.prefetch(places)
	z, mu := g.z.Pick(g.Features, places), g.mu.Pick(g.Strengths, places)
	u := compute.Shape(points, z.Cols+1, mu.Cols*count)
	byRule, dist := g.byRule.Matrix(z.Rows, u.Cols), g.dist.Matrix(z.Rows, count)
	blas.Gemm(false, false, -2, z, blas.Rows(u, 1, u.Rows), 0, byRule)
	blas.Blend(dist, mu, byRule)
	blas.Gemm(false, false, -2, mu, compute.Shape(points[:u.Cols], mu.Cols, count), 1, dist)
	for at := range z.Rows {
		features, strengths := blas.Row(z, at), blas.Row(mu, at)
		square := (1 + blas.Dot(features, features)) * blas.Dot(strengths, strengths)
		for e := at * count; e < (at+1)*count; e++ {
			dist.Data[e] += square
		}
	}
	return dist
}

// kthDistances returns the squared distance from each of rows to its k-th nearest among
// the observed rows at some places, by comparing it with all of them.
func (f *Factors) kthDistances(pool *compute.Pool, rows []int32, places []int32, k int) []float64 {
	const chunks = 32 // each has lists of its own
	count := len(rows)
	points, squares := make([]float64, f.width()*count), make([]float64, count)
	f.expanded(pool, rows, func(_ *compute.Workspace, lo int, block blas.Matrix) {
		for at := range block.Rows {
			u := blas.Row(block, at)
			squares[lo+at] = blas.Dot(u, u)
			for j, value := range u {
				points[j*count+lo+at] = value
			}
		}
	})
	grain := len(places)/chunks + 1
	lists := newNearestLists(chunks*count, k)
	pool.Each(len(places), grain, func(_ *compute.Workspace, lo, hi int) {
		g, first, bounds := gauge{Factors: f}, int32(lo/grain*count), slices.Repeat([]float64{math.Inf(1)}, count)
		for block := range slices.Chunk(places[lo:hi], compute.BlockRows(f.Strengths.Cols*count)) {
			dist := g.measure(block, points, count)
			for at, place := range block {
				for e, d := range blas.Row(dist, at)[:len(bounds)] {
					if d < bounds[e] {
						lists.offer(first+int32(e), place, d)
						bounds[e] = lists.bound(first + int32(e))
					}
				}
			}
		}
	})
	for e := count * k; e < len(lists.ids); e++ {
		lists.offer(int32(e/k%count), lists.ids[e], lists.dist[e])
	}
	for e := range squares {
		squares[e] += lists.bound(int32(e))
	}
	return squares
}
