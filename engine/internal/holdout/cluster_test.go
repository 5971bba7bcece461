package holdout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

// greedyWard merges points on a line by the definition: the two clusters that add least to the
// sum of squares. It returns twice what each merge adds.
func greedyWard(points []float64, inOrder bool) (costs []float64) {
	var clusters [][]float64
	for _, x := range points {
		clusters = append(clusters, []float64{x})
	}
	for len(clusters) > 1 {
		first, second, least := 0, 0, math.Inf(1)
		for b, right := range clusters {
			for a, left := range clusters[:b] {
				m, n := float64(len(left)), float64(len(right))
				if cost := 2 * m * n / (m + n) * math.Pow(compute.Sum(left)/m-compute.Sum(right)/n, 2); cost < least && (!inOrder || b == a+1) {
					first, second, least = a, b, cost
				}
			}
		}
		clusters[first] = append(clusters[first], clusters[second]...)
		clusters, costs = slices.Delete(clusters, second, second+1), append(costs, least)
	}
	return costs
}

func TestWardMergesAsItsDefinitionSays(t *testing.T) {
	random, points := rand.New(rand.NewPCG(1, 2)), make([]float64, 40)
	for i := range points {
		points[i] = random.NormFloat64()
	}
	d := blas.New(len(points), len(points))
	for at := range d.Data {
		d.Data[at] = math.Pow(points[at/d.Cols]-points[at%d.Cols], 2)
	}
	for inOrder, merges := range map[bool][]merge{false: ward(finite(d)), true: wardInOrder(finite(d))} {
		var costs []float64
		joined := newSets(len(points))
		for _, m := range merges {
			costs = append(costs, m.cost)
			joined.join(m.a, m.b)
		}
		if want := greedyWard(points, inOrder); !floats.EqualApprox(costs, want, 1e-9) || len(slices.Compact(joined.roots())) != 1 {
			t.Errorf("in order %v: the merges cost %.3f; want %.3f", inOrder, costs, want)
		}
	}
}

func TestWardEndsOnTiesAndRowsThatShareNoView(t *testing.T) {
	inf := math.Inf(1)
	if merges := ward(finite(compute.Shape([]float64{0, 1, inf, 1, 0, 1, inf, 1, 0}, 3, 3))); len(merges) != 2 {
		t.Errorf("the merges are %v", merges)
	}
}
