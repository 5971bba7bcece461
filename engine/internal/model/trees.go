package model

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Trees are the boosted fuzzy trees of a model with Bases. They vote on every row that has a view.
type Trees struct {
	*boost.Ensemble
	// Share is theirs of the outputs. The bases' vote has the rest.
	Share float64
	// Covers has, for each tree, one for each rule.
	Covers [][]Cover
	// Gaps is nil, or has for each input that reads no value the share of the fit's rows in
	// which it was 1. For a blank cell, that is among the rows that have its view.
	Gaps []float64
}

// treeInputs returns what the trees read from the loaded rows.
func (b *block) treeInputs(m *Model) blas.Matrix {
	x := b.ws.Features.Matrix(len(m.Trees.Inputs), b.size)
	clear(x.Data)
	for v := range m.Views {
		boost.ReadView(x, m.Trees.Inputs, v, b.loaded[v].x, b.loaded[v].rows)
	}
	return x
}

// reliance returns how much the trees lean on the values of each of so many views, as a share of
// the most. A split counts by the size of its tree's outputs.
func (t *Trees) reliance(views int) []float64 {
	reliance := make([]float64, views)
	for _, tree := range t.Trees {
		size := math.Sqrt(blas.Dot(tree.Leaves.Data, tree.Leaves.Data))
		for _, s := range tree.Splits {
			if in := t.Inputs[s.Input]; in.Kind == boost.Value {
				reliance[in.View] += size
			}
		}
	}
	if most := slices.Max(reliance); most > 0 {
		compute.Scale(reliance, 1/most)
	}
	return reliance
}

// withCovers returns a copy of t that knows its rules' covers, and its Gaps. Each of rows stands
// for weight rows of the data.
func (t Trees) withCovers(pool *compute.Pool, views preprocess.Views, rows []int32, classes []int, weight float64) *Trees {
	x := boost.Read(new(compute.Workspace), t.Inputs, views, rows)
	t.Gaps = t.gapShares(x, views, rows)
	t.Covers = make([][]Cover, len(t.Trees))
	pool.Each(len(t.Trees), 1, func(_ *compute.Workspace, at, _ int) {
		tree := &t.Trees[at]
		counts := blas.New(tree.Leaves.Rows, len(t.Constants))
		for i, rule := range tree.Strongest(x) {
			blas.Row(counts, rule)[classes[i]] += weight
		}
		for k := range counts.Rows {
			t.Covers[at] = append(t.Covers[at], NewCover(blas.Row(counts, k), compute.Argmax(blas.Row(tree.Leaves, k))))
		}
	})
	return &t
}
