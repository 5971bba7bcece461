package tsk

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

const (
	// placementRows and placementRowsPerRule size the sample that places rules.
	placementRows        = 4096
	placementRowsPerRule = 32
	// relevanceFloor keeps a feature in play however little it says alone.
	relevanceFloor = 0.02
	// EvidenceRows is the most labelled rows in a leave-one-out fit.
	EvidenceRows = 5000
	// fewestComplete is the number of rows with every view from which the joined
	// base can learn without leaning on imputed ones.
	fewestComplete = 20
)

// A placer places the rules of one base.
type placer struct {
	views      preprocess.Views
	rows       []int32 // those that have all of views
	labelled   []int32 // a sample of the labelled ones among them
	importance []float64
	refine     int
	placed     map[int]*fuzzy.Antecedents // by rule count, at unit width
}

func newPlacer(pool *compute.Pool, views preprocess.Views, all []int32, labels *preprocess.Labels, config Config) *placer {
	p := &placer{views: views, rows: all, refine: config.Refine, placed: make(map[int]*fuzzy.Antecedents)}
	if len(views) == 1 {
		p.rows = views[0].Observed
	} else if complete := views.Complete(all); len(complete) >= fewestComplete {
		p.rows = complete
	}
	p.labelled = compute.Sample(compute.Filter(p.rows, labels.Known), EvidenceRows)
	if config.Relevance > 0 && len(p.labelled) > 0 {
		p.importance = featureImportance(views.Collect(pool, p.labelled, nil), p.labelled, labels, config.Relevance)
	}
	return p
}

// featureImportance weighs each feature by the share of its variance, among the
// labelled rows z, that lies between classes. The weights average 1.
func featureImportance(z blas.Matrix, rows []int32, labels *preprocess.Labels, power float64) []float64 {
	n := float64(z.Rows)
	mean, total := make([]float64, z.Cols), make([]float64, z.Cols)
	for i := range z.Rows {
		blas.Axpy(1/n, blas.Row(z, i), mean)
	}
	sums, sizes := blas.New(labels.Classes(), z.Cols), make([]float64, labels.Classes())
	for at, i := range rows {
		sizes[labels.Class[i]]++
		for j, v := range blas.Row(z, at) {
			blas.Row(sums, labels.Class[i])[j] += v - mean[j]
			total[j] += (v - mean[j]) * (v - mean[j])
		}
	}
	importance := make([]float64, z.Cols)
	for j := range importance {
		between := 0.0
		for c, size := range sizes {
			between += blas.Row(sums, c)[j] * blas.Row(sums, c)[j] / max(size, 1)
		}
		importance[j] = math.Pow(between/(total[j]+1e-12)+relevanceFloor, power)
	}
	compute.Scale(importance, float64(z.Cols)/compute.Sum(importance))
	return importance
}

// rules places the rules of a base.
func (p *placer) rules(pool *compute.Pool, spec Spec) (*fuzzy.Antecedents, error) {
	unit := p.placed[spec.Rules]
	if unit == nil {
		var err error
		z := p.views.Collect(pool, compute.Sample(p.rows, max(placementRows, placementRowsPerRule*spec.Rules)), nil)
		if unit, err = fuzzy.Place(pool.Ctx, z, fuzzy.Placement{Rules: spec.Rules, Width: 1, Importance: p.importance, Refine: p.refine}); err != nil {
			return nil, err
		}
		p.placed[spec.Rules] = unit
	}
	widths := unit.Widths()
	widths.Data = slices.Clone(widths.Data)
	compute.Scale(widths.Data, spec.Width)
	return fuzzy.New(unit.Centres(), widths), nil
}
