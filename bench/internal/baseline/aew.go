package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// aewNeighbours and aewSteps are the values in the code of MMCL's authors.
	aewNeighbours, aewSteps = 10, 100
	// A step's length is a share of the length of the scales. It starts at
	// aewFirstStep, and the search gives up when it has been halved to aewLeastStep.
	aewFirstStep, aewLeastStep = 0.1, 1e-6
)

// A weightedGraph has a value of w and p for each edge. Row i's edges lead to the
// rows ind[indptr[i]:indptr[i+1]], and every edge is listed from both its ends.
type weightedGraph struct {
	indptr, ind []int
	w           []float64 // the symmetric weights W
	p           []float64 // the transition probabilities P = D⁻¹W
}

// of returns the part of a list with a value per edge that belongs to row i.
func (g weightedGraph) of(i int, values []float64) []float64 {
	return values[g.indptr[i]:g.indptr[i+1]]
}

func (g weightedGraph) neighbours(i int) []int { return g.ind[g.indptr[i]:g.indptr[i+1]] }

// times returns A·x for the matrix A that has the given value on each edge.
func (g weightedGraph) times(values []float64, x blas.Matrix) blas.Matrix {
	product := blas.New(x.Rows, x.Cols)
	blas.Gather(product, g.indptr, g.ind, values, x)
	return product
}

// aew is the state of adaptive edge weighting (Karasuyama and Mamitsuka, 2013). It looks
// for a scale aₖ of each feature such that, with wᵢⱼ = exp(−Σ aₖ²(xᵢₖ − xⱼₖ)²) on a
// fixed set of edges, each row is close to the weighted mean of its neighbours.
type aew struct {
	weightedGraph
	ids       []int32 // ind, as the distance kernel takes it
	x, scaled blas.Matrix
	scales    []float64
	rebuilt   blas.Matrix // P·X
	loss      float64     // ‖X − P·X‖²
}

// adaptiveGraph returns the neighbour graph of x, with weights from adaptive edge weighting.
func (t *table) adaptiveGraph(x blas.Matrix) (weightedGraph, error) {
	a, err := t.startAEW(x)
	if err != nil {
		return weightedGraph{}, err
	}
	step := aewFirstStep
	err = descend(aewSteps, func() (float64, error) {
		step = 1.5 * a.improve(step)
		return a.loss, t.ctx.Err()
	})
	return a.weightedGraph, err
}

// startAEW joins two rows if either is among the other's nearest. The first weights
// are exp(−d²/2σ²), where σ is the mean distance from a row to its nearest rows.
func (t *table) startAEW(x blas.Matrix) (*aew, error) {
	near, err := t.nearest(x, aewNeighbours)
	if err != nil {
		return nil, err
	}
	g, err := t.symmetric(near, slices.Repeat([]float64{1}, len(near.IDs)))
	if err != nil {
		return nil, err
	}
	edges := g.CSR().RawMatrix()
	a := &aew{weightedGraph: weightedGraph{edges.Indptr, edges.Ind, make([]float64, len(edges.Ind)), make([]float64, len(edges.Ind))},
		x: x, scaled: blas.New(x.Rows, x.Cols), rebuilt: blas.New(x.Rows, x.Cols)}
	for _, j := range a.ind {
		a.ids = append(a.ids, int32(j))
	}
	sigma := 0.0
	for _, d := range near.Dist {
		sigma += math.Sqrt(d) / float64(len(near.Dist))
	}
	a.weigh(slices.Repeat([]float64{1 / (math.Sqrt2 * max(sigma, negligible))}, x.Cols))
	return a, nil
}

// weigh sets the scales, and all that follows from them.
func (a *aew) weigh(scales []float64) {
	a.scales = scales
	for i := range a.x.Rows {
		floats.MulTo(blas.Row(a.scaled, i), blas.Row(a.x, i), scales)
	}
	for i := range a.x.Rows {
		w := a.of(i, a.w)
		blas.DistanceRows(w, blas.Row(a.scaled, i), a.scaled, a.ids[a.indptr[i]:a.indptr[i+1]])
		// An outlier's weights can all round to 0, so P is taken from the distances.
		copy(a.of(i, a.p), softmin(w))
	}
	floats.Scale(-1, a.w)
	blas.Exp(a.w)
	clear(a.rebuilt.Data)
	blas.Gather(a.rebuilt, a.indptr, a.ind, a.p, a.x)
	a.loss = blas.SqDist(a.x.Data, a.rebuilt.Data)
}

// gradient returns the derivative of the loss by each scale. With x̂ = P·X, it is
// 4aₖ Σ cᵢⱼ(xᵢₖ − xⱼₖ)², where cᵢⱼ = pᵢⱼ (xᵢ − x̂ᵢ)·(xⱼ − x̂ᵢ).
func (a *aew) gradient() []float64 {
	c, residual := make([]float64, len(a.ind)), make([]float64, a.x.Cols)
	arriving := make([]float64, a.x.Rows) // the column sums of c; its row sums are 0
	for i := range a.x.Rows {
		floats.SubTo(residual, blas.Row(a.x, i), blas.Row(a.rebuilt, i))
		offset := blas.Dot(residual, blas.Row(a.rebuilt, i))
		for e := a.indptr[i]; e < a.indptr[i+1]; e++ {
			c[e] = a.p[e] * (blas.Dot(residual, blas.Row(a.x, a.ind[e])) - offset)
			arriving[a.ind[e]] += c[e]
		}
	}
	// Expanding the square leaves Σᵢ xᵢₖ (arrivingᵢ·xᵢₖ − 2 (C·X)ᵢₖ).
	factors, gradient := compute.Clone(a.x), make([]float64, a.x.Cols)
	blas.ScaleRows(factors, arriving, factors)
	blas.GatherScaled(factors, -2, a.indptr, a.ind, c, a.x)
	for i := range a.x.Rows {
		blas.MulAdd(gradient, blas.Row(a.x, i), blas.Row(factors, i), gradient)
	}
	floats.Mul(gradient, a.scales)
	floats.Scale(4, gradient)
	return gradient
}

// improve takes one step against the gradient, halved until the loss falls, and
// returns the step that it took. If no step helps, it leaves the scales as they were.
func (a *aew) improve(step float64) float64 {
	from, loss, gradient := a.scales, a.loss, a.gradient()
	if slope := floats.Norm(gradient, 2); slope > 0 {
		for ; step >= aewLeastStep; step /= 2 {
			a.weigh(floats.AddScaledTo(make([]float64, len(from)), from, -step*floats.Norm(from, 2)/slope, gradient))
			if a.loss < loss {
				return step
			}
		}
		a.weigh(from)
	}
	return 0
}
