package tsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// doneRules is the rough share of a fit that is done once the rules are placed.
	doneRules = 0.35
	// denseRidge and sparseRidge are the first multiples of β1. A sparse base needs more,
	// since it has one rule, and most of its features are too rare to trust.
	denseRidge, sparseRidge = 2, 50
	// fewestJudges is the number of labelled rows that judge the rules, if there are
	// so many. Large data can afford one per judgeShare rows, up to mostJudges.
	fewestJudges, judgeShare, mostJudges = 2000, 40, 2500
	// fewRowsColumns and manyRowsColumns bound K(d+1): for data small enough that the
	// dual form serves at any width, and for larger data.
	fewRowsColumns, manyRowsColumns = 16384, 1200
	// mostConsequents bounds K(d+1)·C in large data, the cost of applying a base to a row.
	mostConsequents = 1 << 16
	// mostGramProducts bounds the cost of the labelled rows' Gram matrix, per row
	// of the data.
	mostGramProducts = 2.5e5
)

// An Ensemble is what a fit on a fused graph learns from its labelled rows alone.
type Ensemble struct {
	// Members has one per view, then the joined one if any.
	Members []*Member
	// Shares is each view's weight by the evidence. They sum to 1.
	Shares []float64
	// Judges is the sample of labelled rows that gave the evidence.
	Judges []int32
}

// LearnEnsemble places a rule base on the given rows of each view, weighs the views,
// and places the joined base. given is as for [Learn].
func LearnEnsemble(pool *compute.Pool, log *trace.Log, views preprocess.Views, rows []int32, labels *preprocess.Labels, config Config, given []Spec) (*Ensemble, error) {
	e := &Ensemble{Judges: Stratified(labels, min(max(fewestJudges, len(rows)/judgeShare), mostJudges))}
	share := (doneRules - log.Progress.Done) / float64(len(views)+1)
	add := func(m *Member) (*placer, error) {
		defer log.Advance(share)
		load := func(rows []int32) design.Matrix { return m.inputs(new(compute.Buffer), rows) }
		own := compute.Filter(rows, m.Reads)
		if len(own) == 0 { // no label reaches the view, but a model needs rules for it
			own = m.Views[0].Observed
		}
		p := newPlacer(load, own, compute.Filter(e.Judges, m.Reads), labels, config)
		if len(rows) > MostFactored {
			p.reduce(&ruleSearch{pool: pool, placer: p, labels: labels, beta1: config.Beta1}, Spec{checkRules, config.Width, float64(denseRidge*FewestRules) / checkRules})
		}
		var err error
		if m.basis = p.basis; len(given) > 0 {
			m.Spec = given[len(e.Members)]
		} else if m.Spec, err = chooseMember(pool, p, labels, config); err != nil {
			return nil, err
		}
		m.Lambda, e.Members = config.Beta1*m.Spec.Ridge, append(e.Members, m)
		m.Antecedents, err = p.rules(pool, m.Spec)
		return p, err
	}
	var evidence []alignment
	var placers []*placer
	for own := range slices.Chunk(views, 1) {
		m := &Member{Views: own}
		p, err := add(m)
		if err != nil {
			return nil, err
		}
		placers = append(placers, p)
		q, _ := Fire(pool, m.Antecedents, p.inputs, m.basis)
		evidence = append(evidence, align(pool, q, p.labelled, labels))
	}
	e.Shares = weighViews(evidence, config.Beta2)
	if len(given) > len(views) || len(given) == 0 && len(views) > 1 && (config.Joined == "on" || config.Joined == "auto" && config.Beta2 > 0) {
		// With two views, a row that lacks one is the other's own base's to label.
		p, err := add(&Member{Views: views, Shares: e.Shares, Whole: len(views) == 2 && len(views.Complete(rows)) >= fewestComplete})
		if err != nil {
			return nil, err
		}
		if config.Joined == "auto" && len(rows) > CheapRows && len(views) > 2 && p.leftOut.Rows > 0 && !e.joinedHelps(append(placers, p), labels) {
			e.Members = e.Members[:len(views)]
		}
	}
	return e, pool.Ctx.Err()
}

// joinedHelps reports whether the judges' leave-one-out vote makes fewer mistakes, by
// a standard error, with the last member than without.
func (e *Ensemble) joinedHelps(placers []*placer, labels *preprocess.Labels) bool {
	voted, mistakes := blas.New(len(e.Judges), labels.Classes()), make([][]float64, len(placers))
	for v, p := range placers {
		weight := 1.0
		if v < len(e.Shares) {
			weight = e.Shares[v]
		}
		for at := range p.leftOut.Rows {
			judge, _ := slices.BinarySearch(e.Judges, p.labelled[at])
			blas.Axpy(weight*e.Members[v].RowWeight(p.labelled[at]), blas.Row(p.leftOut, at), blas.Row(voted, judge))
		}
		mistakes[v] = make([]float64, len(e.Judges))
		for judge, i := range e.Judges {
			if compute.Argmax(blas.Row(voted, judge)) != labels.Class[i] {
				mistakes[v][judge] = 1
			}
		}
	}
	return compute.Gain(mistakes[len(placers)-1], mistakes[len(placers)-2]) > 1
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
	return chooseSpec(pool, p, labels, spec, MemberLimit(len(labels.Class), len(labels.Labelled), labels.Classes(), p.inputs.Cols-1, cmp.Or(p.basis.Cols, p.inputs.Cols)-1), config.Beta1)
}

// MemberLimit returns the most rules that a member over d features, with so many
// slopes a rule, may get.
func MemberLimit(rows, labelled, classes, d, slopes int) int {
	columns := float64(fewRowsColumns)
	if rows > MostFactored {
		columns = min(max(manyRowsColumns, math.Sqrt(float64(3*rows))), mostColumns, mostConsequents/float64(classes), math.Sqrt(2*mostGramProducts*float64(rows)/float64(labelled)))
	}
	return max(FewestRules, min(mostRules, int(columns)/(slopes+1), fewRowsColumns/(d+1)))
}
