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
	// Every view is credited with doubt times the variance of its alignment, up to
	// mostDoubt, so that a few labels leave the weights nearly equal.
	doubt, mostDoubt = 20, 0.3
	// Where one view's alignment is clearAlignment standard errors, the labels are enough
	// to show signal, and one under chanceAlignment counts as none.
	clearAlignment, chanceAlignment = 8, 3.5
	// minShare keeps every view's weight positive.
	minShare = 1e-6
)

// An alignment is the correlation, over pairs of different labelled rows, between
// a base's centred kernel and sharing a class. It is near 0 for noise.
type alignment struct {
	value, variance float64
}

// align measures the alignment of q, whose rows are the given labelled ones.
func align(pool *compute.Pool, q *Q, rows []int32, labels *preprocess.Labels) alignment {
	if len(rows) < 3 {
		return alignment{0, 1}
	}
	some := compute.Sample(compute.UpTo(len(rows)), alignmentRows)
	n, kernel := float64(len(some)), q.Select(pool, some).Kernel(pool)
	class, shares, means := make([]int, len(some)), make([]float64, labels.Classes()), make([]float64, len(some))
	for i, at := range some {
		class[i] = labels.Class[rows[at]]
		shares[class[i]] += 1 / n
		for j, k := range blas.Row(kernel, i)[:i] {
			means[i] += k / (n - 2)
			means[j] += k / (n - 2)
		}
	}
	// Centring without the diagonal keeps a row's likeness to itself from biasing the rest.
	mean, chance := compute.Sum(means)/(n-1), blas.Dot(shares, shares)
	var product, kernelNorm, classNorm float64
	for i, a := range class {
		for j, k := range blas.Row(kernel, i)[:i] {
			k += mean - means[i] - means[j]
			same := chance - shares[a] - shares[class[j]] + (1-chance)/(n-1)
			if a == class[j] {
				same++
			}
			product, kernelNorm, classNorm = product+k*same, kernelNorm+k*k, classNorm+same*same
		}
	}
	return alignment{product / (math.Sqrt(kernelNorm*classNorm) + 1e-9), 2 / (n * (n - 1))}
}

// weighViews solves (15) with −log alignment as a view's loss, so a weight is in
// proportion to alignment^(1/β2).
func weighViews(evidence []alignment, beta2 float64) []float64 {
	shares := make([]float64, len(evidence))
	telling := slices.ContainsFunc(evidence, func(a alignment) bool { return a.value > clearAlignment*math.Sqrt(a.variance) })
	for v, a := range evidence {
		if telling && a.value < chanceAlignment*math.Sqrt(a.variance) {
			a.value = 0
		}
		shares[v] = max(a.value, 0) + min(doubt*a.variance, mostDoubt)
	}
	best := slices.Max(shares)
	for v, share := range shares {
		if shares[v] = 1; share < best {
			shares[v] = max(math.Pow(share/best, 1/beta2), minShare)
		}
	}
	compute.Scale(shares, 1/compute.Sum(shares))
	return shares
}
