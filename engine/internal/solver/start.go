package solver

import (
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// labelStream keeps random first labels independent of the random donors, which
// share their seed and use stream 1.
const labelStream = 0

// firstLabels sets each base's p and f by a ridge fit on the labelled rows, and
// then raises those rows' w2. It sets y and voted from the outputs, or y at random.
func firstLabels(e *env, bases []*base, y, voted blas.Matrix, rules *tsk.ImputedEnsemble, scratch compute.Scratch) error {
	first, err := rules.FirstConsequents(e.pool, scratch)
	if err != nil {
		return err
	}
	labelWeight := max(1, e.config.LabelWeight*float64(len(e.labels.Unlabelled))/float64(len(e.labels.Labelled)))
	for v, b := range bases {
		b.p = compute.Clone(first[v])
		b.q.Mul(e.pool, b.f, b.p, scratch)
		for _, i := range e.labels.Labelled {
			b.w2[i] *= labelWeight
		}
	}
	if e.config.RandomStart {
		randomLabels(e, y)
		return nil
	}
	weight := scratch.Take(y.Rows)
	vote(e, voted, weight, bases)
	e.pool.Each(len(e.labels.Unlabelled), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for _, i := range e.labels.Unlabelled[lo:hi] {
			compute.Scale(blas.Row(voted, int(i)), 1/weight[i])
			kernel.ProjectToSimplex(blas.Row(y, int(i)), blas.Row(voted, int(i)))
		}
	})
	for _, i := range e.labels.Labelled {
		compute.Scale(blas.Row(voted, int(i)), 1/weight[i])
	}
	return nil
}

func randomLabels(e *env, y blas.Matrix) {
	random := rand.New(rand.NewPCG(e.config.Seed, labelStream))
	for _, i := range e.labels.Unlabelled {
		row := blas.Row(y, int(i))
		for c := range row {
			if e.labels.ClassSize[c] > 0 {
				row[c] = 1 - random.Float64()
			}
		}
		compute.Scale(row, 1/compute.Sum(row))
	}
}
