package graphs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/knn"
)

// gappedViews returns views of a few clusters, in which a row lacks each view but its
// own with chance one third. A cell is non-zero with the given chance.
func gappedViews(t *testing.T, pool *compute.Pool, rows, count, width int, density float64) preprocess.Views {
	random := rand.New(rand.NewPCG(1, 2))
	inputs := make([]preprocess.Input, count)
	for v := range inputs {
		x := blas.New(rows, width)
		for i := range rows {
			row := blas.Row(x, i)
			for j := range row {
				if random.Float64() < density {
					row[j] = 1 + random.Float64() + float64((i/count+j)%4)
				}
			}
			lacks := i%count != v && random.IntN(3) == 0
			for j := 0; lacks && j < width; j++ {
				row[j] = math.NaN()
			}
		}
		inputs[v] = preprocess.Input{Features: make([]string, width), Raw: &preprocess.Raw{Matrix: design.FromDense(x)}}
	}
	data, err := preprocess.New(pool, new(trace.Log), inputs, "auto")
	if err != nil {
		t.Fatal(err)
	}
	return data.Views
}

// sharedDistances returns the distance from a row to each other, by the definition. That to
// itself is infinite.
func sharedDistances(views preprocess.Views, weights []float64, rows int, i int32) (all []float64) {
	a, b := make([]float64, views[0].Width()), make([]float64, views[0].Width())
	for _, j := range compute.UpTo(rows) {
		var total, shared float64
		for v, view := range views {
			if !view.Has(i) || !view.Has(j) {
				continue
			}
			view.CopyRow(a, i)
			if view.CopyRow(b, j); blas.Dot(a, a) > 0 && blas.Dot(b, b) > 0 {
				total, shared = total+weights[v]*blas.SqDist(a, b), shared+weights[v]
			}
		}
		if all = append(all, total/shared); j == i || shared == 0 {
			all[j] = math.Inf(1)
		}
	}
	return all
}

func TestEverySearchFindsTheNearestByTheSharedDistance(t *testing.T) {
	const k, leafRows = 5, 1500
	pool := compute.NewPool(t.Context(), 2)
	for name, c := range map[string]struct {
		rows, views, width int
		density, recall    float64
		options            knn.Options
		method             knn.Method
	}{
		"all pairs":        {500, 4, 3, 1, 1, knn.Options{}, knn.Exact},
		"all sparse pairs": {500, 2, 400, 0.03, 1, knn.Options{}, knn.Exact},
		"patterns":         {1600, 2, 3, 1, 1, knn.Options{}, knn.VPTree},
		"rare patterns":    {3000, 3, 1, 1, 1, knn.Options{}, knn.VPTree},
		"cells":            {6000, 2, 6, 1, 0.9, knn.Options{Method: knn.Approx}, knn.Approx},
		"trees":            {4500, 12, 1, 1, 0.85, knn.Options{}, knn.Approx},
		"no trees":         {4500, 12, 1, 1, 1, knn.Options{ExactOnly: true}, knn.Exact},
		"inverted index":   {500, 2, 400, 0.03, 0.95, knn.Options{Method: knn.Approx}, knn.Approx},
	} {
		views, weights := gappedViews(t, pool, c.rows, c.views, c.width, c.density), slices.Repeat([]float64{0.4, 0.3, 0.2, 0.1}, 3)[:c.views]
		s, lists, p := NewSearcher(pool, new(trace.Log), k, c.options), newNearestLists(c.rows, k), newPoints(pool, new(compute.Buffer), views, compute.UpTo(c.rows), weights, math.MaxInt)
		s.Limits.Leaf, s.Limits.AllPairs = leafRows, leafRows
		if p.x.IsSparse() != (c.density < 1) {
			t.Fatalf("%s: the points are stored in the other form", name)
		}
		if err := s.fusedNeighbours(lists, p); err != nil {
			t.Fatal(err)
		}
		slack := 0.0
		if c.method == knn.Approx {
			slack = 0.01 // for estimates
		}
		found, queries := 0.0, compute.Sample(compute.UpTo(c.rows), 40)
		for _, i := range queries {
			want := sharedDistances(views, weights, c.rows, i)
			kth := slices.Sorted(slices.Values(want))[k-1]
			for e, j := range lists.ids[int(i)*k:][:k] {
				if d := lists.dist[int(i)*k+e]; j >= 0 && want[j] < kth+1e-9 && math.Abs(d-want[j]) < 1e-9+slack*d {
					found++
				}
			}
		}
		recall, logged := found/float64(k*len(queries)), s.log.Searches[0]
		if recall < c.recall || logged.Method != string(c.method) || math.Abs(logged.Recall-recall) > 0.08 {
			t.Errorf("%s: recall is %.3f, and the log says %+v", name, recall, logged)
		}
	}
}
