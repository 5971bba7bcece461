package knn

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

var methods = []Method{VPTree, Exact, Approx}

func column(values ...float64) blas.Matrix {
	return blas.Matrix{Rows: len(values), Cols: 1, Stride: 1, Data: values}
}

func TestLargeOffsetAndTooFewRows(t *testing.T) {
	for _, method := range methods {
		got := must(must(Build(t.Context(), column(1e9, 1e9+1, 1e9+3), Options{Method: method})).Graph(t.Context(), math.MaxInt))
		if !slices.Equal(got.IDs, []int32{1, 2, 0, 2, 1, 0}) || !slices.Equal(got.Dist, []float64{1, 9, 1, 4, 4, 9}) {
			t.Errorf("%s gives %v at %v", method, got.IDs, got.Dist)
		}
	}
}

func TestNothingToFind(t *testing.T) {
	for _, method := range methods {
		for _, c := range []struct{ rows, k, graphK, queryK int }{{0, 3, 0, 0}, {1, 3, 0, 1}, {5, 0, 0, 0}} {
			index := must(Build(t.Context(), gaussian(c.rows, 2, 1), Options{Method: method}))
			graph, got := must(index.Graph(t.Context(), c.k)), must(index.Query(t.Context(), gaussian(4, 2, 2), c.k, nil))
			none := must(index.Query(t.Context(), blas.Matrix{}, c.k, nil))
			if graph.K != c.graphK || got.K != c.queryK || len(got.IDs) != 4*c.queryK || len(none.IDs) != 0 {
				t.Errorf("%s, %+v: got %+v, %+v and %+v", method, c, graph, got, none)
			}
		}
	}
}

func TestTiesMakeNoHubs(t *testing.T) {
	const rows, k = 700, 7
	corners := blas.New(rows, rows) // all equally far apart
	for i := range rows {
		corners.Data[i*rows+i] = 1
	}
	mostChosen := func(got *Neighbours) int {
		counts := make([]int, rows)
		for _, id := range got.IDs {
			counts[id]++
		}
		return slices.Max(counts)
	}
	for _, method := range methods {
		equal := must(Build(t.Context(), blas.New(rows, 3), Options{Method: method}))
		if most := mostChosen(must(equal.Graph(t.Context(), k))); most != k {
			t.Errorf("%s: one of many equal rows is chosen %d times", method, most)
		}
		if most := mostChosen(must(equal.Query(t.Context(), gaussian(rows, 3, 1), k, nil))); most > 4*k {
			t.Errorf("%s: queries choose one of many equal rows %d times", method, most)
		}
		if most := mostChosen(must(must(Build(t.Context(), corners, Options{Method: method})).Graph(t.Context(), k))); most > 4*k {
			t.Errorf("%s: one of many tied rows is chosen %d times", method, most)
		}
	}
}

func TestThreadsAndConcurrentCallsDoNotChangeResults(t *testing.T) {
	points := lattice(5000, 6, 1)
	before := slices.Clone(points.Data)
	for _, method := range methods {
		build := func(threads int) *Index {
			return must(Build(t.Context(), points, Options{Method: method, Recall: 0.9, Threads: threads}))
		}
		want, index := must(build(1).Graph(t.Context(), 7)), build(5)
		var wg sync.WaitGroup
		for range 3 {
			wg.Go(func() {
				if err := sameResult(want, must(index.Graph(t.Context(), 7))); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
	}
	if !slices.Equal(before, points.Data) {
		t.Error("the points changed")
	}
}

func TestBadInputIsNamed(t *testing.T) {
	ctx := t.Context()
	index := must(Build(ctx, column(1, 2, 3), Options{}))
	build := func(points blas.Matrix, opt Options) error {
		_, err := Build(ctx, points, opt)
		return err
	}
	query := func(queries blas.Matrix, k int, start *Neighbours) error {
		_, err := index.Query(ctx, queries, k, start)
		return err
	}
	for want, err := range map[string]error{
		"points: row 1, column 0 (from 0) is NaN": build(column(0, math.NaN()), Options{}),
		"is 1e+200":           build(column(1e200), Options{}),
		"3 rows of 2 columns": build(blas.Matrix{Rows: 3, Cols: 2, Stride: 2, Data: make([]float64, 5)}, Options{}),
		"2 rows of 0 columns": build(blas.Matrix{Rows: 2}, Options{}),
		`unknown method "kd"`: build(column(1), Options{Method: "kd"}),
		"recall 95":           build(column(1), Options{Recall: 95}),
		"limited to exact":    build(column(1), Options{Method: Approx, ExactOnly: true}),
		"queries: row 0, column 0 (from 0) is -Inf": query(column(math.Inf(-1)), 1, nil),
		"queries have 2 columns":                    query(blas.New(1, 2), 1, nil),
		"k is -1":                                   query(column(1), -1, nil),
		"start has 1 ids":                           query(column(1, 2), 1, &Neighbours{K: 1, IDs: []int32{0}}),
		"start lists row 3":                         query(column(1), 1, &Neighbours{K: 1, IDs: []int32{3}}),
		"start lists row 1":                         query(column(1), 2, &Neighbours{K: 2, IDs: []int32{1, 1}}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// A countdown is a context that is cancelled once it has been asked so often.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyStage(t *testing.T) {
	points := surface(2000, 8, 1)
	for _, method := range methods {
		search := func(ctx context.Context) (*Neighbours, error) {
			index, err := Build(ctx, points, Options{Method: method, Recall: 0.9})
			if err != nil {
				return nil, err
			}
			return index.Graph(ctx, 7)
		}
		want := must(search(t.Context()))
		for checks := int64(0); ; checks += 1 + checks/4 {
			ctx := &countdown{Context: t.Context()}
			ctx.left.Store(checks)
			got, err := search(ctx)
			if err == nil {
				// Scratch space left by the cancelled searches must do no harm.
				if err := sameResult(want, got); err != nil || checks < 20 {
					t.Errorf("%s ended after %d checks: %v", method, checks, err)
				}
				break
			}
			if !errors.Is(err, context.Canceled) || got != nil {
				t.Fatalf("%s: got %v, %v", method, got, err)
			}
		}
	}
}

func TestMemoryCoversTheResultAndDoesNotOverflow(t *testing.T) {
	if got := Memory(1e6, 32, 7); got < 1e6*(7*12+32*2) {
		t.Errorf("%d bytes cannot hold the codes and the result", got)
	}
	if got := Memory(math.MaxInt, math.MaxInt, math.MaxInt); got <= 0 {
		t.Errorf("got %d bytes", got)
	}
}

func TestOrderListsEachRowOnceWithNearOnesTogether(t *testing.T) {
	points := surface(6000, 8, 1)
	copy(rowOf(points, 5), rowOf(points, 4000))
	length := func(order []int32) (total float64) {
		for e := 1; e < len(order); e++ {
			total += squared(rowOf(points, order[e-1]), rowOf(points, order[e]))
		}
		return total
	}
	all := sequence(points.Rows)
	for _, method := range []Method{VPTree, Exact} {
		order := must(Build(t.Context(), points, Options{Method: method})).Order()
		if !slices.Equal(slices.Sorted(slices.Values(order)), all) || length(order) > 0.7*length(all) {
			t.Errorf("%s: %d rows, on a path of %v against %v", method, len(order), length(order), length(all))
		}
	}
}
