package knn

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

// checkedQueries is enough for a recall to be right to about 0.005.
const checkedQueries = 600

func TestApproxMeetsItsAimAndReportsItsRecall(t *testing.T) {
	const rows, batch = 9000, 3000
	for _, c := range []struct {
		name         string
		data         func(rows, dim int, seed uint64) blas.Matrix
		dim          int
		aim, atLeast float64
	}{
		{"surface", surface, 16, 0, 0.988},
		{"surface, low aim", surface, 16, 0.8, 0.77},
		{"simplex", simplex, 10, 0.95, 0.93},
		{"no structure", gaussian, 20, 0.95, 0.93},
		{"ties and outliers", lattice, 6, 0.95, 0.93},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			points, queries := c.data(rows, c.dim, 1), c.data(batch, c.dim, 2)
			index := must(Build(t.Context(), points, Options{Method: Approx, Recall: c.aim}))
			check := func(name string, queries blas.Matrix, got *Neighbours) {
				recall := checkSample(t, points, queries, name == "graph", got, checkedQueries)
				noise := 0.005 + 0.12*math.Sqrt(1-recall) // about four standard errors
				if got.Method != Approx || recall < c.atLeast || math.Abs(got.Recall-recall) > noise {
					t.Errorf("%s: %s reports recall %.4f, and has %.4f", name, got.Method, got.Recall, recall)
				}
				if c.aim == 0.8 && recall > 0.95 {
					t.Errorf("%s: recall is %.4f, so the low aim saved nothing", name, recall)
				}
			}
			check("graph", points, must(index.Graph(t.Context(), 7)))
			stale := must(index.Query(t.Context(), c.data(batch, c.dim, 3), 7, nil))
			check("query from a useless start", queries, must(index.Query(t.Context(), queries, 7, stale)))
		})
	}
}

func TestEstimatesAreCloseAndCostNoRecall(t *testing.T) {
	for name, points := range map[string]blas.Matrix{"surface": surface(9000, 16, 1), "simplex": simplex(9000, 10, 1), "lattice": lattice(9000, 6, 1)} {
		graph := func(o Options) *Neighbours { return must(must(Build(t.Context(), points, o)).Graph(t.Context(), 7)) }
		got, measured := graph(Options{Method: Approx, Recall: 0.95, Estimates: true}), graph(Options{Method: Approx, Recall: 0.95})
		estimated := 0
		for e, j := range got.IDs {
			want := squaredDistance(rowOf(points, int32(e/got.K)), rowOf(points, j))
			if int(j) == e/got.K || math.Abs(got.Dist[e]-want) > closeEstimate*want {
				t.Fatalf("%s: row %d has neighbour %d at %v; the distance is %v", name, e/got.K, j, got.Dist[e], want)
			}
			if !near(got.Dist[e], want) {
				estimated++
			}
		}
		if estimated == 0 || got.Recall < measured.Recall-0.005 {
			t.Errorf("%s: %d distances are estimates, and recall went from %.3f to %.3f", name, estimated, measured.Recall, got.Recall)
		}
		if err := sameResult(graph(Options{Method: Exact, Estimates: true}), graph(Options{Method: Exact})); err != nil {
			t.Errorf("%s: estimates changed an exact search: %v", name, err)
		}
	}
}

func TestAStartIsNeverBetterThanTheResult(t *testing.T) {
	index, queries := must(Build(t.Context(), surface(9000, 16, 1), Options{Recall: 0.9})), surface(2000, 16, 2)
	first := must(index.Query(t.Context(), queries, 7, nil))
	second := must(index.Query(t.Context(), queries, 7, first))
	for i, d := range second.Dist {
		if d > first.Dist[i] {
			t.Fatalf("neighbour %d of query %d moved from %v to %v", i%7, i/7, first.Dist[i], d)
		}
	}
	if first.Method != Approx || second.Recall < first.Recall {
		t.Errorf("%s: recall went from %v to %v", first.Method, first.Recall, second.Recall)
	}
}

// A query needs more than its own cell, and a full beam, when k is large.
func TestApproxFillsLongLists(t *testing.T) {
	points := surface(2500, 8, 1)
	got := must(must(Build(t.Context(), points, Options{Method: Approx, Recall: 0.5})).Graph(t.Context(), 600))
	if recall := checkSample(t, points, points, true, got, 20); got.K != 600 || recall < 0.5 {
		t.Errorf("K is %d and recall %v", got.K, recall)
	}
}

func TestAutomaticChoice(t *testing.T) {
	large := gaussian(12000, 12, 1)
	flat := generate(12000, 12, 1, func(rng *rand.Rand, row []float64) { row[0], row[1] = rng.Float64(), rng.Float64() })
	for _, c := range []struct {
		name   string
		points blas.Matrix
		opt    Options
		want   Method
	}{
		{"few columns", gaussian(12000, treeDims, 1), Options{}, VPTree},
		{"few rows", blas.Rows(large, 0, exactPoints), Options{}, Exact},
		{"many rows", large, Options{}, Approx},
		{"exact only", large, Options{ExactOnly: true}, Exact},
		{"full recall", large, Options{Recall: 1}, Exact},
		{"few distinct rows", awkward[3](12000, 6, 1), Options{}, Exact},
		{"exact is cheap", flat, Options{}, Exact},
		{"too few to sample", blas.Rows(large, 0, exactQueries), Options{Method: Approx}, Exact},
	} {
		got := must(must(Build(t.Context(), c.points, c.opt)).Graph(t.Context(), 7))
		if got.Method != c.want || got.Method != Approx && got.Recall != 1 {
			t.Errorf("%s: %s with recall %v, want %s", c.name, got.Method, got.Recall, c.want)
		}
		checkSample(t, c.points, c.points, true, got, 10)
	}
}

func TestALowAimApproximatesManyQueriesOfFewPoints(t *testing.T) {
	points, queries := gaussian(exactPoints/2, 12, 1), gaussian(2*exactPoints+1, 12, 2)
	for _, c := range []struct {
		aim     float64
		queries int
		want    Method
	}{{0.9, queries.Rows, Approx}, {0.9, queries.Rows - 1, Exact}, {0, queries.Rows, Exact}} {
		index := must(Build(t.Context(), points, Options{Recall: c.aim}))
		if got := must(index.Query(t.Context(), blas.Rows(queries, 0, c.queries), 7, nil)); got.Method != c.want {
			t.Errorf("%+v: the method is %s", c, got.Method)
		}
	}
}

// This index is deep, and large enough for threads to share the split of a node.
func TestLargeIndex(t *testing.T) {
	points, queries := simplex(sharedSplit+20000, 6, 1), simplex(1500, 6, 2)
	for _, method := range []Method{Exact, Approx, VPTree} {
		search := func(threads int) *Neighbours {
			index := must(Build(t.Context(), points, Options{Method: method, Threads: threads}))
			return must(index.Query(t.Context(), queries, 7, nil))
		}
		got := search(3)
		if recall := checkSample(t, points, queries, false, got, 40); recall < 0.97 {
			t.Errorf("%s: recall is %v", method, recall)
		}
		if err := sameResult(got, search(1)); err != nil {
			t.Errorf("threads change the result: %v", err)
		}
	}
}
