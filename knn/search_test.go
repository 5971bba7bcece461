package knn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"pgregory.net/rapid"
)

// failer is what testing.T, testing.B and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any) // any: as in testing
}

// must unwraps a result that cannot fail in a working package.
func must[T any](value T, err error) T { // any: the value only passes through
	if err != nil {
		panic(err)
	}
	return value
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-13*max(a, b)+1e-305 }

// checkRow checks that got lists different rows in order, with their true
// distances, and returns how many are no farther than the true K-th.
func checkRow(t failer, points blas.Matrix, query []float64, row, skip int32, got *Neighbours) (right int) {
	t.Helper()
	ids, dist := got.of(row)
	want := bruteForce(points, query, skip, max(1, got.K))
	for j, id := range ids {
		if id == skip || slices.Contains(ids[:j], id) || !near(dist[j], squaredDistance(query, rowOf(points, id))) || !slices.IsSorted(dist) {
			t.Fatalf("query %d: neighbour %d is wrong in %v at %v", row, j, ids, dist)
		}
		if got.Method != Approx && !near(dist[j], want[j]) {
			t.Fatalf("query %d: %s gives distances %v, want %v", row, got.Method, dist, want)
		}
		if kth := want[got.K-1]; dist[j] <= kth || near(dist[j], kth) {
			right++
		}
	}
	return right
}

// checkSample checks up to n evenly spaced queries, and returns their recall.
func checkSample(t failer, points, queries blas.Matrix, graph bool, got *Neighbours, n int) float64 {
	t.Helper()
	n = min(n, queries.Rows)
	right := 0
	for i := range n {
		row, skip := int32(i*queries.Rows/n), int32(noRow)
		if graph {
			skip = row
		}
		right += checkRow(t, points, rowOf(queries, row), row, skip, got)
	}
	return float64(right) / float64(n*got.K)
}

// awkward lists generators of points that strain a search.
var awkward = []func(rows, dim int, seed uint64) blas.Matrix{
	gaussian, simplex, lattice,
	valuesFrom(func(rng *rand.Rand) float64 { return 1e9 + []float64{0, 1, 3}[rng.IntN(3)] }),
	valuesFrom(func(rng *rand.Rand) float64 { return math.Pow(10, -200*rng.Float64()) }),
	valuesFrom(func(rng *rand.Rand) float64 { return math.Pow(10, 280*rng.Float64()-140) * float64(rng.IntN(3)-1) }),
	valuesFrom(func(rng *rand.Rand) float64 { return 1 + 0x1p-52*float64(rng.IntN(50)) }),
	valuesFrom(func(rng *rand.Rand) float64 { return 1e-152 * rng.NormFloat64() }),
	valuesFrom(func(rng *rand.Rand) float64 { return math.Copysign(0, rng.NormFloat64()) }),
	valuesFrom(func(rng *rand.Rand) float64 { return float64(rng.IntN(8) / 7) }), // sparse and binary
	valuesFrom(func(rng *rand.Rand) float64 { return math.Exp(4 * rng.NormFloat64()) }),
	func(rows, dim int, seed uint64) blas.Matrix { // tight clusters far apart
		return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
			cluster := math.Floor(rng.ExpFloat64())
			for j := range row {
				row[j] = 1e6*cluster + 1e-6*rng.NormFloat64()
			}
		})
	},
}

func valuesFrom(value func(*rand.Rand) float64) func(rows, dim int, seed uint64) blas.Matrix {
	return func(rows, dim int, seed uint64) blas.Matrix {
		return generate(rows, dim, seed, func(rng *rand.Rand, row []float64) {
			for j := range row {
				row[j] = value(rng)
			}
		})
	}
}

// padded returns m with a wider stride, and NaN between the rows.
func padded(m blas.Matrix) blas.Matrix {
	wide := blas.Matrix{Rows: m.Rows, Cols: m.Cols, Stride: m.Cols + 1}
	for i := range int32(m.Rows) {
		wide.Data = append(append(wide.Data, math.NaN()), rowOf(m, i)...)
	}
	wide.Data = wide.Data[1:]
	return wide
}

func TestSearchesMatchBruteForce(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		pick := func(name string, values ...int) int { return rapid.SampledFrom(values).Draw(t, name) }
		kinds := rapid.IntRange(0, len(awkward)-1)
		rows := pick("rows", 1500, 700, 40, 3) - rapid.IntRange(0, 2).Draw(t, "fewer")
		dim, k := pick("dim", 3, 9, 1, 2, 5, 16, 21), pick("k", 7, 1, 2, 20, 70)
		seed, kind := rapid.Uint64().Draw(t, "seed"), kinds.Draw(t, "kind")
		points := padded(awkward[kind](rows, dim, seed))
		queries := padded(awkward[pick("queries", kind, kinds.Draw(t, "other"))](pick("batch", 30, 1, 5), dim, seed+1))
		method := rapid.SampledFrom([]Method{Exact, VPTree, Approx, Auto}).Draw(t, "method")
		index := must(Build(ctx, points, Options{Method: method, Seed: seed}))

		graph, got := must(index.Graph(ctx, k)), must(index.Query(ctx, queries, k, nil))
		if graph.K != min(k, rows-1) || got.K != min(k, rows) {
			t.Fatalf("K is %d and %d for k = %d and %d rows", graph.K, got.K, k, rows)
		}
		checkSample(t, points, points, true, graph, 25)
		checkSample(t, points, queries, false, got, 15)

		stale := must(index.Query(ctx, awkward[kind](queries.Rows, dim, seed+2), k+pick("extra", 0, 1, -1), nil))
		for _, start := range []*Neighbours{got, stale} {
			if err := sameResult(got, must(index.Query(ctx, queries, k, start))); err != nil {
				t.Fatalf("a start changes the result: %v", err)
			}
		}
	})
}

func sameResult(a, b *Neighbours) error {
	if !slices.Equal(a.IDs, b.IDs) || !slices.Equal(a.Dist, b.Dist) || a.Recall != b.Recall || a.Method != b.Method {
		return fmt.Errorf("%s with recall %v and %s with recall %v differ", a.Method, a.Recall, b.Method, b.Recall)
	}
	return nil
}

// The back end is fixed when a program starts, so each runs in a process of its own.
func TestOtherBackEnds(t *testing.T) {
	for _, name := range blas.Backends() {
		if name == blas.Backend() {
			continue
		}
		t.Run(name, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), must(os.Executable()), "-test.run=^TestSearchesMatchBruteForce$", "-rapid.checks=40")
			cmd.Env = append(os.Environ(), "SSIMV_BACKEND="+name)
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}
