package baseline

import (
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
)

const (
	// donors is the number of rows averaged to fill a view, as in scikit-learn's KNNImputer.
	donors = 5
	// neighbours is k in every graph, as in the paper.
	neighbours = 7
)

// A search returns the k rows of points nearest to each query.
type search func(points, queries blas.Matrix, k int) (*knn.Neighbours, error)

// indexed is the search of package knn.
func (t *table) indexed(points, queries blas.Matrix, k int) (*knn.Neighbours, error) {
	index, err := knn.Build(t.ctx, points, knn.Options{Threads: t.threads, Seed: t.seed})
	if err != nil {
		return nil, err
	}
	return index.Query(t.ctx, queries, k, nil)
}

// impute fills each missing view with the mean of the rows that have it and are
// nearest in the row's other views. Where none shares a view with the row, the
// view keeps its mean.
func (t *table) impute(nearest search) error {
	for _, rows := range t.patterns() {
		for v, x := range t.views {
			if t.present[v][rows[0]] {
				continue
			}
			pool, shared := t.donorsFor(rows[0], v)
			if len(shared) == 0 {
				continue
			}
			found, err := nearest(pick(pool, shared...), pick(rows, shared...), donors)
			if err != nil {
				return fmt.Errorf("filling view %d: %w", v+1, err)
			}
			for at, i := range rows {
				for _, donor := range found.IDs[at*found.K:][:found.K] {
					blas.Axpy(1/float64(found.K), blas.Row(x, pool[donor]), blas.Row(x, i))
				}
			}
		}
	}
	return nil
}

// patterns groups the rows that have the same views.
func (t *table) patterns() [][]int {
	groups := [][]int{t.all}
	for v := range t.views {
		var finer [][]int
		for _, rows := range groups {
			finer = append(finer, t.rowsWith(v, true, rows), t.rowsWith(v, false, rows))
		}
		groups = slices.DeleteFunc(finer, func(rows []int) bool { return len(rows) == 0 })
	}
	return groups
}

// donorsFor returns the rows that can give view v to a row, and the views in
// which to compare them: each of the row's views that leaves enough donors.
func (t *table) donorsFor(row, v int) (pool []int, shared []blas.Matrix) {
	pool = t.rowsWith(v, true, t.all)
	for other, x := range t.views {
		if !t.present[other][row] {
			continue
		}
		if left := t.rowsWith(other, true, pool); len(left) >= donors {
			pool, shared = left, append(shared, x)
		}
	}
	return pool, shared
}
