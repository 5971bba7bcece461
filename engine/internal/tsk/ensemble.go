package tsk

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

const (
	// doneRules is the rough share of a fit that is done once the rules are placed.
	doneRules = 0.35
	// denseRidge and sparseRidge are the first multiples of β1. A sparse base starts
	// with one rule, whose features are about three times as long as those of four.
	denseRidge, sparseRidge = 3, 10
	// fewestJudges is the number of labelled rows that judge the rules, if there are
	// so many. Large data can afford one per judgeShare rows, up to EvidenceRows.
	fewestJudges, judgeShare = 2000, 40
	// mostProducts bounds N·K(d+1)·C, the cost of applying a base to every row,
	// where that allows more than mostColumns.
	mostProducts = 1 << 31
	// mostGramProducts bounds the cost of the labelled rows' Gram matrix, per row
	// of the data.
	mostGramProducts = 1e6
)

// A Member is a rule base that imputes no rows. That of a view reads the rows that
// have the view. The joined one reads every row, with 0 for a missing view.
type Member struct {
	Views preprocess.Views
	// Shares has each view's share of the joined base's variance, and is nil for a
	// view's own base.
	Shares      []float64
	Spec        Spec
	Lambda      float64
	Antecedents *fuzzy.Antecedents
}

// An Ensemble is what a fit on a fused graph learns from its labelled rows alone.
type Ensemble struct {
	// Members has one per view, then the joined one if any.
	Members []*Member
	// Shares is each view's weight by the evidence. They sum to 1.
	Shares []float64
	// Judges is the sample of labelled rows that gave the evidence.
	Judges []int32
}

// Scales returns the factor on each view's scaled features, or nil if all are 1.
func (m *Member) Scales() (scales []float64) {
	for _, share := range m.Shares {
		scales = append(scales, math.Sqrt(share))
	}
	return scales
}

// Inputs returns the rows [1, z].
func (m *Member) Inputs(space *compute.Buffer, rows []int32) design.Matrix {
	return m.Views.Design(space, rows, m.Scales())
}

// RowWeight returns a row's W²: the square of the share of the base's views that it
// has.
func (m *Member) RowWeight(row int32) float64 {
	share := 0.0
	for at, v := range m.Views {
		if !v.Has(row) {
			continue
		}
		if m.Shares == nil {
			return 1
		}
		share += m.Shares[at]
	}
	return share * share
}

// Reads reports whether the row has any of the base's views.
func (m *Member) Reads(row int32) bool {
	return slices.ContainsFunc(m.Views, func(v *preprocess.View) bool { return v.Has(row) })
}

// Width returns K(d+1).
func (m *Member) Width() int { return m.Antecedents.Rules() * (m.Views.Width() + 1) }

// Sparse reports whether any of the base's views is.
func (m *Member) Sparse() bool { return slices.ContainsFunc(m.Views, (*preprocess.View).IsSparse) }

// Factorable reports whether the equations of so many rows can be factored.
func (m *Member) Factorable(rows int) bool { return min(rows, m.Width()) <= MostFactored }

// Unscaled returns the antecedents and consequents that give, from the views' scaled
// features as they are, what the base's own and p give after its Scales.
func (m *Member) Unscaled(p blas.Matrix) (*fuzzy.Antecedents, blas.Matrix) {
	if m.Shares == nil {
		return m.Antecedents, p
	}
	centres, widths, p := compute.Clone(m.Antecedents.Centres()), compute.Clone(m.Antecedents.Widths()), compute.Clone(p)
	first := 0
	for v, scale := range m.Scales() {
		last := first + m.Views[v].Width()
		for k := range centres.Rows {
			compute.Scale(blas.Row(centres, k)[first:last], 1/scale)
			compute.Scale(blas.Row(widths, k)[first:last], 1/(scale*scale))
		}
		compute.Scale(compute.Span(p, (1+first)*centres.Rows, (1+last)*centres.Rows), scale)
		first = last
	}
	return fuzzy.New(centres, widths), p
}

// Cost returns the multiply-adds of factoring the equations of so many rows.
func (m *Member) Cost(rows float64) float64 { return min(costs(rows, float64(m.Width()))) }

// LearnEnsemble places a rule base on the given rows of each view, weighs the views,
// and places the joined base. given is as for [Learn].
func LearnEnsemble(pool *compute.Pool, log *trace.Log, views preprocess.Views, rows []int32, labels *preprocess.Labels, config Config, given []Spec) (*Ensemble, error) {
	e := &Ensemble{Judges: Stratified(labels, min(max(fewestJudges, len(rows)/judgeShare), EvidenceRows))}
	share := (doneRules - log.Progress.Done) / float64(len(views)+1)
	add := func(m *Member) (*placer, error) {
		defer log.Advance(share)
		load := func(rows []int32) design.Matrix { return m.Inputs(new(compute.Buffer), rows) }
		own := compute.Filter(rows, m.Reads)
		if len(own) == 0 { // no label reaches the view, but a model needs rules for it
			own = m.Views[0].Observed
		}
		p := newPlacer(load, own, compute.Filter(e.Judges, m.Reads), labels, config)
		var err error
		if len(given) > 0 {
			m.Spec = given[len(e.Members)]
		} else if m.Spec, err = chooseMember(pool, p, labels, config); err != nil {
			return nil, err
		}
		m.Lambda, e.Members = config.Beta1*m.Spec.Ridge, append(e.Members, m)
		m.Antecedents, err = p.rules(pool, m.Spec)
		return p, err
	}
	var evidence []alignment
	for own := range slices.Chunk(views, 1) {
		m := &Member{Views: own}
		p, err := add(m)
		if err != nil {
			return nil, err
		}
		evidence = append(evidence, align(pool, Fire(pool, m.Antecedents, p.inputs), p.labelled, labels))
	}
	e.Shares = weighViews(evidence, config.Beta2)
	if len(given) > len(views) || len(given) == 0 && len(views) > 1 && (config.Joined == "on" || config.Joined == "auto" && config.Beta2 > 0) {
		if _, err := add(&Member{Views: views, Shares: e.Shares}); err != nil {
			return nil, err
		}
	}
	return e, pool.Ctx.Err()
}

// chooseMember returns the settings of a base that were not given.
func chooseMember(pool *compute.Pool, p *placer, labels *preprocess.Labels, config Config) (Spec, error) {
	spec := Spec{Rules: config.Rules, Width: config.Width, Ridge: denseRidge}
	switch {
	case config.Rules > 0:
		return spec, nil
	case p.inputs.IsSparse():
		return Spec{Rules: 1, Width: config.Width, Ridge: sparseRidge}, nil
	}
	spec.Rules = FewestRules
	return chooseSpec(pool, p, labels, spec, MemberLimit(len(labels.Class), len(labels.Labelled), p.inputs.Cols-1, labels.Classes()), config.Beta1)
}

// MemberLimit returns the most rules that a member over d features may get.
func MemberLimit(rows, labelled, d, classes int) int {
	columns := float64(mostColumns)
	if labelled <= MostFactored { // which allows the dual form, at any width
		columns = max(columns, mostProducts/float64(rows)/float64(classes))
	} else {
		columns = min(columns, math.Sqrt(2*mostGramProducts*float64(rows)/float64(labelled)))
	}
	return max(FewestRules, min(mostRules, int(columns)/(d+1)))
}
