package holdout

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// outcomes are how some held-out rows fared. Each list has a value for each row.
type outcomes struct {
	margin []float64
	right  []float64 // 1 or 0
	// weight sums to 1, and makes each class count by its share of the rows to predict.
	weight []float64
}

// newOutcomes scores the outputs of rows of the given classes.
func newOutcomes(outputs blas.Matrix, class []int, shares []float64) outcomes {
	o := outcomes{right: make([]float64, len(class)), weight: classWeights(class, shares)}
	for at, c := range class {
		row := blas.Row(outputs, at)
		top := compute.Argmax(row)
		if o.margin = append(o.margin, assess.Margin(row, top)); top == c {
			o.right[at] = 1
		}
	}
	return o
}

// classWeights returns weights that sum to 1 and give each class its share.
func classWeights(class []int, shares []float64) []float64 {
	const leastShare = 1e-9 // lest every class that was held out have none
	seen, weights := make([]float64, len(shares)), make([]float64, len(class))
	for _, c := range class {
		seen[c]++
	}
	for at, c := range class {
		weights[at] = (shares[c] + leastShare) / seen[c]
	}
	compute.Scale(weights, 1/compute.Sum(weights))
	return weights
}

func (o outcomes) accuracy() float64 { return min(blas.Dot(o.weight, o.right), 1) }

// size returns the number of independent, unweighted rows whose accuracy would be as
// precise. Rows of a group fare alike, so it lies between the numbers of groups and of
// rows, by the variance among the groups (Kish's design effect).
func (o outcomes) size(group []int) float64 {
	rows, groups := 1/blas.Dot(o.weight, o.weight), members(len(o.weight), group)
	if len(groups) == len(o.weight) {
		return rows
	}
	var squares, variance float64
	p := o.accuracy()
	for _, own := range groups {
		var weight, residual float64
		for _, at := range own {
			weight, residual = weight+o.weight[at], residual+o.weight[at]*(o.right[at]-p)
		}
		squares, variance = squares+weight*weight, variance+residual*residual
	}
	// A few groups may agree by luck, so two more are imagined that are all right or all wrong.
	const imagined = 2
	count, fewest := float64(len(groups)), 1/squares
	ratio := 1 / fewest
	if p*(1-p) > 1e-9 {
		ratio = (count*variance/(p*(1-p)) + imagined/fewest) / (count - 1 + imagined)
	}
	return min(max(1/ratio, fewest), rows)
}

// negated returns −x.
func negated(x []float64) []float64 {
	minus := make([]float64, len(x))
	blas.Axpy(-1, x, minus)
	return minus
}
