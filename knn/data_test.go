package knn

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/floats"
)

// generate returns a matrix whose rows are filled by fill.
func generate(rows, dim int, seed uint64, fill func(rng *rand.Rand, row []float64)) blas.Matrix {
	m, rng := blas.New(rows, dim), rand.New(rand.NewPCG(seed, 1))
	for i := range int32(rows) {
		fill(rng, rowOf(m, i))
	}
	return m
}

func gaussian(rows, dim int, seed uint64) blas.Matrix {
	return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
		for j := range row {
			row[j] = rng.NormFloat64()
		}
	})
}

// surface returns noisy points near a curved surface of 8 dimensions, the same
// surface for every seed.
func surface(rows, dim int, seed uint64) blas.Matrix {
	const latent, clusters = 8, 30
	centres, axes := gaussian(clusters, latent, 101), gaussian(dim, latent, 102)
	return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
		var z [latent]float64
		for j, c := range rowOf(centres, rng.Int32N(clusters)) {
			z[j] = 1.3*c + 1.22*rng.NormFloat64()
		}
		for j := range row {
			row[j] = math.Tanh(floats.Dot(z[:], rowOf(axes, int32(j)))/math.Sqrt(4*latent)) + 0.05*rng.NormFloat64()
		}
	})
}

// simplex returns rows like sharpened class scores: a tenth at corners, a fifth
// within 1e-9 of them, and the rest spread over a few classes.
func simplex(rows, dim int, seed uint64) blas.Matrix {
	return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
		row[rng.IntN(dim)] = 1
		switch kind := rng.IntN(10); {
		case kind == 0:
		case kind < 3:
			for j := range row {
				row[j] += 1e-9 * rng.Float64()
			}
		default:
			for range 1 + rng.IntN(4) {
				row[rng.IntN(dim)] += math.Pow(rng.Float64(), 1.5)
			}
		}
		floats.Scale(1/floats.Sum(row), row)
	})
}

// lattice returns small whole numbers, with a rare wild one.
func lattice(rows, dim int, seed uint64) blas.Matrix {
	return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
		for j := range row {
			if row[j] = math.Round(3 * rng.NormFloat64()); rng.IntN(500) == 0 {
				row[j] *= 5000
			}
		}
	})
}

func squaredDistance(a, b []float64) (sum float64) {
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum
}

// bruteForce returns the k least squared distances from query to rows but skip, in order.
func bruteForce(points blas.Matrix, query []float64, skip int32, k int) (dist []float64) {
	for i := range int32(points.Rows) {
		if d := squaredDistance(query, rowOf(points, i)); i != skip && (len(dist) < k || d < dist[k-1]) {
			at, _ := slices.BinarySearch(dist, d)
			dist = slices.Insert(dist, at, d)[:min(len(dist)+1, k)]
		}
	}
	return dist
}
