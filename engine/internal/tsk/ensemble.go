package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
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
	// fewestComplete is the number of rows with every view from which the joined
	// base can learn without leaning on the others.
	fewestComplete = 20
)

// An Ensemble is what the default fit learns from its labelled rows alone.
type Ensemble struct {
	// Members has one per view, then the joined one if any.
	Members []*Member
	// Weights has, for each run, the views' weights in its vote. They sum to 1.
	Weights [][]float64
	// Evidence is the sample of labelled rows that all this was learned from.
	Evidence []int32
}

// LearnEnsemble places a rule base on the given rows of each view, weighs the views by the
// labels that each run sees, and places the joined base.
func (l *Learner) LearnEnsemble(log *trace.Log, views preprocess.Views, rows []int32, runs []*preprocess.Labels) (*Ensemble, error) {
	e := &Ensemble{Evidence: l.Labels.Sample(l.Budget.Evidence)}
	for v := range views {
		e.Members = append(e.Members, &Member{Views: views[v : v+1]})
	}
	if l.wantsJoined(len(views)) {
		// With two views, a row that lacks one is the other's own base's to label.
		e.Members = append(e.Members, &Member{Views: views, Whole: len(views) == 2 && len(views.Complete(rows)) >= fewestComplete})
	}
	count := len(e.Members)
	searches, alignments := make([]*search, count), make([][]alignment, count)
	if err := l.Pool.Tasks(count, func(pool *compute.Pool, v int) (err error) {
		m, own := e.Members[v], *l
		own.Pool = pool
		if m.Base, searches[v], err = own.learn(l.memberLesson(m, v, rows, e.Evidence)); err == nil && v < len(views) {
			q, _ := Fire(pool, m.Antecedents, searches[v].inputs, m.basis)
			alignments[v] = align(pool, q, searches[v].evidence, l.Group, runs)
		}
		return err
	}); err != nil {
		return nil, err
	}
	log.Advance(doneRules - log.Progress.Done)
	for run := range runs {
		var own []alignment
		for _, ofView := range alignments[:len(views)] {
			own = append(own, ofView[run])
		}
		e.Weights = append(e.Weights, weighViews(own, l.Config.Beta2))
	}
	onTrial := count > len(views) && l.Config.Joined == "auto" && !l.Budget.JoinsFreely() && len(views) > 2 && searches[len(views)].best.loss != nil
	if onTrial && !e.joinedHelps(searches, l.Labels) {
		e.Members = e.Members[:len(views)]
	}
	return e, l.Pool.Ctx.Err()
}

// wantsJoined reports whether the settings allow a joined base over so many views.
func (l *Learner) wantsJoined(views int) bool {
	if len(l.Given) > 0 {
		return len(l.Given) > views
	}
	return views > 1 && (l.Config.Joined == "on" || l.Config.Joined == "auto" && l.Config.Beta2 > 0)
}

// memberLesson returns what a member learns from, of the given rows and evidence.
func (l *Learner) memberLesson(m *Member, index int, rows, evidence []int32) lesson {
	t := lesson{
		index: index, rows: compute.Filter(rows, m.Reads), evidence: compute.Filter(evidence, m.Reads),
		load:      func(rows []int32) design.Matrix { return m.inputs(new(compute.Buffer), rows) },
		start:     Spec{budget.FewestRules, l.Config.Width, denseRidge},
		mostRules: func(slopes int) int { return l.Budget.MostRules(m.Views.Width(), slopes) },
		penalty:   l.Config.Beta1, reduce: l.Budget.ReducesSlopes(),
	}
	if len(t.rows) == 0 { // no label reaches the view, but a model needs rules for it
		t.rows = m.Views[0].Observed
	}
	if m.Sparse() && l.Config.Rules < 0 {
		t.start, t.mostRules = Spec{1, l.Config.Width, sparseRidge}, func(int) int { return 1 }
	}
	return t
}

// joinedHelps reports whether the vote on the left-out rows of the evidence makes fewer
// mistakes, by a standard error, with the last member than without.
func (e *Ensemble) joinedHelps(searches []*search, labels *preprocess.Labels) bool {
	voted, mistakes := blas.New(len(e.Evidence), labels.Classes()), make([][]float64, len(searches))
	for v, weight := range append(slices.Clone(e.Weights[0]), 1) {
		s := searches[v]
		for at := range s.best.outputs.Rows {
			place, _ := slices.BinarySearch(e.Evidence, s.evidence[at])
			blas.Axpy(weight*e.Members[v].RowWeight(s.evidence[at]), blas.Row(s.best.outputs, at), blas.Row(voted, place))
		}
		mistakes[v] = make([]float64, len(e.Evidence))
		for place, i := range e.Evidence {
			if compute.Argmax(blas.Row(voted, place)) != labels.Class[i] {
				mistakes[v][place] = 1
			}
		}
	}
	return compute.Improvement(mistakes[len(searches)-1], mistakes[len(searches)-2]) > 1
}
