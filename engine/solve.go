package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/selftrain"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// learned is the rules of a fit and what they depend on. A Problem keeps the
// last, so that fits which differ only in the main loop's settings share them.
type learned struct {
	labels []int
	config tsk.Config
	given  []Base
	graph  string

	rules    *tsk.ImputedEnsemble // for a graph per view
	ensemble *tsk.Ensemble        // for the fused graph
}

// learnRules calls learn to fill in p.last, unless it would learn the same again.
func (p *Problem) learnRules(t *task, learn func(l *learned, learner *tsk.Learner) error) error {
	next := &learned{labels: t.labels.Class, config: t.settings.ruleConfig(), given: t.settings.Bases, graph: t.settings.Graph}
	return t.log.Run(t.pool.Ctx, trace.Rules, func() error {
		if l := p.last; l != nil && l.config == next.config && l.graph == next.graph && slices.Equal(l.given, next.given) && slices.Equal(l.labels, next.labels) {
			return nil
		}
		p.last = nil // to free its memory first
		err := learn(next, &tsk.Learner{
			Pool: t.pool, Labels: t.labels, Group: t.grouping.Dependent(), Budget: t.budget, Config: next.config,
			Given: convert(next.given, func(b Base) tsk.Spec { return tsk.Spec(b) }),
		})
		if err == nil {
			p.last = next
		}
		return err
	})
}

// solveFused runs the loop on one graph fused from all views.
func (p *Problem) solveFused(t *task) (*solution, error) {
	near := compute.Without(p.data.All, t.far)
	runs := t.budget.FoldsRun(!p.data.Views.IsSparse())
	if t.grouping.Dependent() != nil { // groups are few, so every one is needed
		runs = budget.Folds
	}
	folds := holdout.NewFolds(t.labels, t.grouping.Group, runs, t.budget.FoldRows())
	shares := t.prior.Shares()
	if likely := t.grouping.LikelyShares(t.labels); likely != nil && t.settings.Prior == "estimated" && shares.Mean != nil {
		shares = assess.LooseShares(likely)
	}
	if err := p.learnRules(t, func(l *learned, learner *tsk.Learner) (err error) {
		l.ensemble, err = learner.LearnEnsemble(t.log, p.data.Views, near, folds.Visible)
		return err
	}); err != nil {
		return nil, err
	}
	in := selftrain.Input{Data: p.data, Folds: folds, Budget: t.budget, Rows: near, Searcher: p.newSearcher(t.pool, t.log), Rules: p.last.ensemble, Factor: t.prior.Factor, Shares: shares}
	r, err := selftrain.Run(t.pool, t.log, in, t.settings.selftrainConfig())
	if err != nil {
		return nil, err
	}
	s := &solution{
		scores: r.Scores, voted: r.Voted, ruleOutputs: r.RuleOutputs, history: r.History, converged: r.Converged,
		evidence: r.Evidence, shares: r.Shares, looped: r.Looped, trust: r.Trust, smoothing: r.Smoothing, trees: r.Trees,
	}
	for v, m := range in.Rules.Members {
		b := model.Base{Views: p.viewIndices(m.Views), Weight: r.Bases[v].Weight, Reach: r.Bases[v].Reach}
		if views := len(m.Views); views > 1 && !m.Whole {
			b.Shares = slices.Repeat([]float64{1 / float64(views)}, views)
		}
		b.Antecedents, b.Consequents = m.Unscaled(r.Bases[v].Consequents)
		s.bases, s.specs = append(s.bases, b), append(s.specs, Base(m.Spec))
	}
	return s, nil
}

// solveByView runs the paper's loop, with graphs and imputed rows for each view.
func (p *Problem) solveByView(t *task) (*solution, error) {
	if err := p.findDonors(t.pool, t.log); err != nil {
		return nil, err
	}
	if err := p.learnRules(t, func(l *learned, learner *tsk.Learner) (err error) {
		l.rules, err = learner.LearnImputed(p.data, p.graphs)
		return err
	}); err != nil {
		return nil, err
	}
	in := solver.Input{Data: p.data, Labels: t.labels, Graphs: p.graphs, Searcher: p.newSearcher(t.pool, t.log), Rules: p.last.rules, Prior: t.prior}
	r, err := solver.Run(t.pool, t.log, in, t.settings.solverConfig(p.options.Seed))
	if err != nil {
		return nil, err
	}
	rows := t.labels.Unlabelled
	if len(rows) < holdout.FewestMargins {
		rows = p.data.All
	}
	s := &solution{
		scores: r.Scores, voted: r.Voted, ruleOutputs: r.RuleOutputs(compute.Sample(rows, assess.CalibrationSample)), history: r.History, converged: r.Converged,
		evidence: holdout.Evidence{Rows: in.Rules.HeldOutRows, Fit: holdout.Outputs{HeldOut: in.Rules.HeldOut}},
		shares:   t.prior.Shares(), looped: t.labels.Unlabelled, trust: 1, smoothing: 1,
	}
	for v, b := range r.Bases {
		s.bases = append(s.bases, model.Base{Views: p.viewIndices(b.Q.Views), Weight: b.Weight, Antecedents: b.Q.Antecedents, Consequents: b.Consequents, Reach: b.Q.Reach})
		s.specs = append(s.specs, Base(in.Rules.Bases[v].Spec))
	}
	return s, nil
}

// findDonors finds the donors of missing rows, if that has not been done.
func (p *Problem) findDonors(pool *compute.Pool, log *trace.Log) error {
	if p.graphs != nil {
		return nil
	}
	return log.Run(pool.Ctx, trace.Donors, func() error {
		prepared, err := graphs.Prepare(p.newSearcher(pool, log), p.data.Views, p.options.Donors == "random")
		if err == nil {
			p.graphs = prepared
		}
		return err
	})
}
