package fuzzy

import (
	"context"

	"github.com/ssimv-tsk/ssimv/blas"
)

// roundingShare is the share of a cluster's sum of squares below which its
// squared error is rounding noise, and splitting it means nothing.
const roundingShare = 1e-20

type cluster struct {
	rows   []int
	mean   []float64
	error  float64 // the sum of squared distances to the mean
	widest int     // the feature of highest variance
}

// varPart returns up to k centres by Var-Part: it keeps splitting the cluster
// of largest squared error at the mean of its highest-variance feature. It
// also returns the total variance of the points.
func varPart(ctx context.Context, points blas.Matrix, k int) (centres blas.Matrix, variance float64) {
	rows := make([]int, points.Rows)
	for i := range rows {
		rows[i] = i
	}
	clusters := []cluster{describe(points, rows)}
	variance = clusters[0].error / float64(len(rows))
	for len(clusters) < k && ctx.Err() == nil {
		worst := &clusters[0]
		for i := range clusters {
			if clusters[i].error > worst.error {
				worst = &clusters[i]
			}
		}
		if worst.error == 0 {
			break
		}
		low, high := worst.split(points)
		if len(low) == 0 || len(high) == 0 {
			worst.error = 0
			continue
		}
		*worst = describe(points, low)
		clusters = append(clusters, describe(points, high))
	}
	centres = blas.New(len(clusters), points.Cols)
	for i, c := range clusters {
		copy(blas.Row(centres, i), c.mean)
	}
	return centres, variance
}

func describe(points blas.Matrix, rows []int) cluster {
	c := cluster{rows: rows, mean: make([]float64, points.Cols)}
	n := float64(len(rows))
	for _, i := range rows {
		blas.Axpy(1/n, blas.Row(points, i), c.mean)
	}
	squares, mean := make([]float64, points.Cols), c.mean[:points.Cols]
	for _, i := range rows {
		for j, v := range blas.Row(points, i)[:len(squares)] {
			squares[j] += (v - mean[j]) * (v - mean[j])
		}
	}
	for j, s := range squares {
		c.error += s
		// The margin lets the first of several z-scored features win, whatever
		// the rounding of the back end.
		if s > squares[c.widest]*(1+1e-9) {
			c.widest = j
		}
	}
	if c.error <= roundingShare*n*blas.Dot(c.mean, c.mean) {
		c.error = 0
	}
	return c
}

// split reorders the cluster's rows into those up to its mean and those above.
func (c *cluster) split(points blas.Matrix) (low, high []int) {
	cut := 0
	for at, i := range c.rows {
		if blas.Row(points, i)[c.widest] <= c.mean[c.widest] {
			c.rows[at], c.rows[cut] = c.rows[cut], i
			cut++
		}
	}
	return c.rows[:cut], c.rows[cut:]
}
