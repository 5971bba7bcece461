package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// Labels is Z of (11). The edges between rows with the same known label would
// number N_l² / C, so they are applied through class sums.
type Labels struct {
	Nearest sparsegraph.Graph
	Cliques sparsegraph.Cliques
	Degrees []float64 // of both parts together
}

// LabelGraph sets z from the pseudo labels y. It links each unlabelled row to the
// K rows with the nearest labels. Rows with the same known label are linked with
// weight 1, or if scaled is set, K over the size of their class.
func (s *Searcher) LabelGraph(z *Labels, y blas.Matrix, labels *preprocess.Labels, scaled bool) error {
	index, err := knn.Build(s.pool.Ctx, y, s.Options)
	if err != nil {
		return err
	}
	found, err := index.Graph(s.pool.Ctx, s.K)
	if err != nil {
		return err
	}
	s.log.Searched("labels", found)
	for _, i := range labels.Labelled {
		for e := range found.K {
			found.IDs[int(i)*found.K+e] = -1
		}
	}
	if err := s.link(&z.Nearest, y.Rows, found.K, found.IDs, found.Dist, 1); err != nil {
		return err
	}
	if z.Cliques.Group == nil {
		z.Cliques = s.sameLabelCliques(labels, scaled)
	}
	z.Degrees = append(z.Degrees[:0], z.Nearest.Degrees()...)
	for _, i := range labels.Labelled {
		c := labels.Class[i]
		z.Degrees[i] += z.Cliques.Weight[c] * (labels.ClassSize[c] - 1)
	}
	return nil
}

func (s *Searcher) sameLabelCliques(labels *preprocess.Labels, scaled bool) sparsegraph.Cliques {
	cliques := sparsegraph.Cliques{Group: make([]int32, len(labels.Class)), Weight: slices.Repeat([]float64{1}, labels.Classes())}
	for i, label := range labels.Class {
		cliques.Group[i] = int32(label)
	}
	for c, size := range labels.ClassSize {
		if scaled && size > 0 {
			cliques.Weight[c] = float64(s.K) / size
		}
	}
	return cliques
}
