package knn

import (
	"fmt"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A workload is a kind of data and a way to search it.
type workload struct {
	name      string
	data      func(rows, dim int, seed uint64) blas.Matrix
	rows, dim int
	opt       Options
}

var workloads = []workload{
	{"surface", surface, 100_000, 32, Options{Method: Exact}},
	{"surface", surface, 100_000, 32, Options{Method: Approx}},
	{"surface", surface, 100_000, 32, Options{Method: Approx, Recall: 0.95}},
	{"surface", surface, 1_000_000, 32, Options{Method: Approx, Recall: 0.95}},
	{"simplex", simplex, 100_000, 10, Options{Method: Approx, Recall: 0.95}},
	{"simplex", simplex, 100_000, 3, Options{Method: VPTree}},
	{"lattice", lattice, 20_000, 7, Options{Method: VPTree}},
	{"gaussian", gaussian, 50_000, 32, Options{Method: Approx, Recall: 0.95}},
	{"gaussian", gaussian, 400, 4000, Options{Method: Exact}},
	{"gaussian", gaussian, 300, 10, Options{Method: Exact}},
}

func forEachWorkload(b *testing.B, run func(b *testing.B, w workload, points blas.Matrix)) {
	for _, w := range workloads {
		b.Run(fmt.Sprintf("data=%s/rows=%d/dim=%d/method=%s/aim=%v", w.name, w.rows, w.dim, w.opt.Method, w.opt.Recall), func(b *testing.B) {
			b.ReportAllocs()
			run(b, w, w.data(w.rows, w.dim, 1))
		})
	}
}

func BenchmarkBuild(b *testing.B) {
	forEachWorkload(b, func(b *testing.B, w workload, points blas.Matrix) {
		for b.Loop() {
			must(Build(b.Context(), points, w.opt))
		}
	})
}

func BenchmarkGraph(b *testing.B) {
	forEachWorkload(b, func(b *testing.B, w workload, points blas.Matrix) {
		index := must(Build(b.Context(), points, w.opt))
		var got *Neighbours
		for b.Loop() {
			got = must(index.Graph(b.Context(), 7))
		}
		b.ReportMetric(got.Recall, "recall")
	})
}

func BenchmarkQuery(b *testing.B) { benchmarkQuery(b, false) }

func BenchmarkQueryFromStart(b *testing.B) { benchmarkQuery(b, true) }

// benchmarkQuery searches for a fifth as many rows as the index has.
func benchmarkQuery(b *testing.B, warm bool) {
	forEachWorkload(b, func(b *testing.B, w workload, points blas.Matrix) {
		index, queries := must(Build(b.Context(), points, w.opt)), w.data(w.rows/5, w.dim, 2)
		var start, got *Neighbours
		if warm {
			start = must(index.Query(b.Context(), queries, 7, nil))
		}
		for b.Loop() {
			got = must(index.Query(b.Context(), queries, 7, start))
		}
		b.ReportMetric(got.Recall, "recall")
	})
}
