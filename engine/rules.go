package engine

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

const (
	// placementRows and placementRowsPerRule size the sample that places rules.
	placementRows        = 4096
	placementRowsPerRule = 32
	// relevanceFloor keeps a feature in play however little it says alone.
	relevanceFloor = 0.02
	// evidenceRows is the most labelled rows in a leave-one-out fit.
	evidenceRows = 5000
	// fewestComplete is the number of rows with every view from which the joined
	// base can learn without leaning on imputed ones.
	fewestComplete = 20
)

// A ground is what the rules of one base are placed on and judged by.
type ground struct {
	*solver
	views      []*view
	rows       []int32 // those that have all of views
	taught     []int32 // a sample of the labelled ones among them
	importance []float64
	placed     map[int]*fuzzy.Antecedents // by rule count, at unit width
}

// learnRules does the work of [solver.placeRules].
func (s *solver) learnRules() error {
	views, given := s.problem.views, s.Bases
	inputs := slices.Collect(slices.Chunk(views, 1))
	if len(given) > len(views) || len(given) == 0 && s.mayJoin() {
		inputs = append(inputs, views)
	}
	s.Bases = nil
	for v, views := range inputs {
		g := s.newGround(views)
		// The joined inputs have len(views) times a view's variance.
		base := Base{Rules: s.Rules, Width: s.Width, Ridge: float64(len(views))}
		var err error
		if len(given) > 0 {
			base = given[v]
		} else if s.Rules == AutoRules {
			if base, err = g.chooseBase(base, len(inputs)); err != nil {
				return err
			}
		}
		antecedents, err := g.antecedents(base)
		if err != nil {
			return err
		}
		s.Bases = append(s.Bases, base)
		s.addBase(s.newFeatures(views, s.problem.all, antecedents, &s.spare), base)
	}
	return s.weighEvidence(len(given) == 0 && s.Joined == "auto" && len(inputs) > len(views))
}

func (s *solver) newGround(views []*view) *ground {
	g := &ground{solver: s, views: views, rows: s.problem.all, placed: make(map[int]*fuzzy.Antecedents)}
	if len(views) == 1 {
		g.rows = views[0].observed
	} else if complete := s.problem.completeRows(); len(complete) >= fewestComplete {
		g.rows = complete
	}
	g.taught = sample(filter(g.rows, s.known), evidenceRows)
	if *s.Relevance > 0 && len(g.taught) > 0 {
		g.importance = g.featureImportance()
	}
	return g
}

func (p *Problem) completeRows() []int32 {
	rows := p.all
	for _, v := range p.views {
		rows = filter(rows, v.has)
	}
	return rows
}

// featureImportance weighs each feature by the share of its variance, among the
// labelled rows, that lies between classes. The weights average 1.
func (g *ground) featureImportance() []float64 {
	z := g.collect(g.views, g.taught)
	n := float64(z.Rows)
	mean, total := make([]float64, z.Cols), make([]float64, z.Cols)
	for i := range z.Rows {
		blas.Axpy(1/n, blas.Row(z, i), mean)
	}
	sums, sizes := blas.New(len(g.classes), z.Cols), make([]float64, len(g.classes))
	for at, i := range g.taught {
		sizes[g.labels[i]]++
		for j, v := range blas.Row(z, at) {
			blas.Row(sums, g.labels[i])[j] += v - mean[j]
			total[j] += (v - mean[j]) * (v - mean[j])
		}
	}
	importance := make([]float64, z.Cols)
	for j := range importance {
		between := 0.0
		for c, size := range sizes {
			between += blas.Row(sums, c)[j] * blas.Row(sums, c)[j] / max(size, 1)
		}
		importance[j] = math.Pow(between/(total[j]+1e-12)+relevanceFloor, *g.Relevance)
	}
	scale(importance, float64(z.Cols)/sum(importance))
	return importance
}

// antecedents places the rules of a base.
func (g *ground) antecedents(base Base) (*fuzzy.Antecedents, error) {
	unit := g.placed[base.Rules]
	if unit == nil {
		var err error
		z := g.collect(g.views, sample(g.rows, max(placementRows, placementRowsPerRule*base.Rules)))
		if unit, err = fuzzy.Place(g.ctx, z, fuzzy.Placement{Rules: base.Rules, Width: 1, Importance: g.importance, Refine: *g.Refine}); err != nil {
			return nil, err
		}
		g.placed[base.Rules] = unit
	}
	widths := unit.Widths()
	widths.Data = slices.Clone(widths.Data)
	scale(widths.Data, base.Width)
	return fuzzy.New(unit.Centres(), widths), nil
}
