package tsk

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// alignmentRows is the most labelled rows whose pairs are compared.
	alignmentRows = 1000
	// Every view is credited with credit times the variance of its alignment, up to
	// mostCredit, so that a few labels leave the weights nearly equal.
	credit, mostCredit = 20, 0.3
	// leastWeight keeps every view's weight positive.
	leastWeight = 1e-6
)

// An alignment is the correlation, over pairs of labelled rows, between a base's centred
// kernel and sharing a class (Cortes, Mohri and Rostamizadeh, 2012). It is near 0 for noise.
type alignment struct {
	value, variance float64
}

// align measures the alignment of q, whose rows are the given ones, with each of some sets
// of labels. A row is not paired with itself, nor with another of its group.
func align(pool *compute.Pool, q *Q, rows []int32, group []int, sets []*preprocess.Labels) []alignment {
	alignments := slices.Repeat([]alignment{{0, 1}}, len(sets))
	if len(rows) < 3 {
		return alignments
	}
	some := compute.Sample(compute.UpTo(len(rows)), alignmentRows)
	kernel := centred(q.Select(pool, some).Kernel(pool))
	rows = compute.Pick(rows, some)
	group = compute.Pick(group, rows)
	pool.Each(len(sets), 1, func(_ *compute.Workspace, set, _ int) {
		alignments[set] = alignLabels(kernel, compute.Pick(sets[set].Class, rows), sets[set].Classes(), group)
	})
	return alignments
}

// centred centres the lower triangle of a kernel in place. It leaves out the diagonal, so
// that a row's likeness to itself does not bias the rest.
func centred(kernel blas.Matrix) blas.Matrix {
	n, means := float64(kernel.Rows), make([]float64, kernel.Rows)
	for i := range kernel.Rows {
		below := blas.Row(kernel, i)[:i]
		means[i] += compute.Sum(below) / (n - 2)
		blas.Axpy(1/(n-2), below, means[:i])
	}
	mean := compute.Sum(means) / (n - 1)
	for i := range kernel.Rows {
		below, shift := blas.Row(kernel, i)[:i], mean-means[i]
		for j, other := range means[:i] {
			below[j] += shift - other
		}
	}
	return kernel
}

// alignLabels measures a centred kernel's alignment with the rows whose class is known.
func alignLabels(kernel blas.Matrix, class []int, classes int, group []int) alignment {
	known := compute.Filter(compute.UpTo(len(class)), func(i int32) bool { return class[i] >= 0 })
	n, shares := float64(len(known)), make([]float64, classes)
	if n < 3 {
		return alignment{0, 1}
	}
	for _, i := range known {
		shares[class[i]] += 1 / n
	}
	chance := blas.Dot(shares, shares)
	var pairs, product, kernelNorm, classNorm float64
	target := make([]float64, classes) // the centred indicator of sharing a class with row i
	for at, i := range known {
		for c, share := range shares {
			target[c] = chance - shares[class[i]] - share + (1-chance)/(n-1)
		}
		target[class[i]]++
		row := blas.Row(kernel, int(i))
		for _, j := range known[:at] {
			if group == nil || group[i] < 0 || group[i] != group[j] {
				k, same := row[j], target[class[j]]
				pairs, product, kernelNorm, classNorm = pairs+1, product+k*same, kernelNorm+k*k, classNorm+same*same
			}
		}
	}
	return alignment{product / (math.Sqrt(kernelNorm*classNorm) + 1e-9), 1 / max(pairs, 1)}
}

// weighViews solves (15) with −log alignment as a view's loss, so a weight is in
// proportion to alignment^(1/β2).
func weighViews(alignments []alignment, beta2 float64) []float64 {
	weights := make([]float64, len(alignments))
	for v, a := range alignments {
		weights[v] = max(a.value, 0) + min(credit*a.variance, mostCredit)
	}
	best := slices.Max(weights)
	for v, weight := range weights {
		if weights[v] = 1; weight < best {
			weights[v] = max(math.Pow(weight/best, 1/beta2), leastWeight)
		}
	}
	compute.Scale(weights, 1/compute.Sum(weights))
	return weights
}
