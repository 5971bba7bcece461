package tsk

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

const (
	// placementRows and placementRowsPerRule size the sample that places rules.
	placementRows        = 4096
	placementRowsPerRule = 32
	// placementValues bounds that sample for very wide inputs.
	placementValues = 1 << 23
	// relevanceFloor keeps a feature in play however little it says alone.
	relevanceFloor = 0.02
)

// A placer places the rules of one base.
type placer struct {
	load       func(rows []int32) design.Matrix // [1, z]
	rows       []int32                          // those on which rules are placed
	sparse     bool
	columns    int // of [1, z]
	importance []float64
	refine     int
	placed     map[int]*fuzzy.Antecedents // by rule count, at unit width
}

// newPlacer prepares to place the rules of a lesson, whose evidence has the inputs x.
func newPlacer(t lesson, x design.Matrix, labels *preprocess.Labels, config Config) *placer {
	p := &placer{load: t.load, rows: t.rows, sparse: x.IsSparse(), columns: x.Cols, refine: config.Refine, placed: make(map[int]*fuzzy.Antecedents)}
	if config.Relevance > 0 && len(t.evidence) > 0 {
		p.importance = featureImportance(x, t.evidence, labels, config.Relevance)
	}
	return p
}

// featureImportance weighs each feature by the share of its variance, among the
// labelled rows x = [1, z], that lies between classes. The weights average 1.
func featureImportance(x design.Matrix, rows []int32, labels *preprocess.Labels, power float64) []float64 {
	sums, squares := blas.New(labels.Classes(), x.Cols), make([]float64, x.Cols)
	for at, i := range rows {
		x.AddRow(blas.Row(sums, labels.Class[i]), 1, at)
		for j, v := range x.Cells(at) {
			squares[j] += v * v
		}
	}
	total, explained := make([]float64, x.Cols), make([]float64, x.Cols)
	for c := range sums.Rows {
		row := blas.Row(sums, c)
		for j, sum := range row {
			total[j] += sum
			explained[j] += sum * sum / max(row[0], 1)
		}
	}
	importance := make([]float64, x.Cols)
	for j := range importance {
		offset := total[j] * total[j] / total[0]
		importance[j] = math.Pow(max(explained[j]-offset, 0)/(max(squares[j]-offset, 0)+1e-9)+relevanceFloor, power)
	}
	compute.Scale(importance, float64(x.Cols-1)/compute.Sum(importance[1:]))
	return importance[1:]
}

// rules places the rules of a base.
func (p *placer) rules(pool *compute.Pool, spec Spec) (*fuzzy.Antecedents, error) {
	unit := p.placed[spec.Rules]
	if unit == nil {
		size := max(placementRows, placementRowsPerRule*spec.Rules)
		if p.sparse {
			size = min(size, placementValues/p.columns+1, placementRowsPerRule*spec.Rules*spec.Rules)
		}
		var err error
		z := compute.ColumnsFrom(p.load(compute.Sample(p.rows, size)).ToDense(), 1)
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
