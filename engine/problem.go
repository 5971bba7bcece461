package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// A Problem is the part of a fit that needs no labels: the scaled views, the
// donors of missing rows and the neighbour indexes. Prepare one to fit the same
// rows many times, with other labels or settings. It keeps no reference to the
// input matrices, and runs one fit at a time.
type Problem struct {
	options Options
	log     trace.Log
	data    *preprocess.Data
	graphs  *graphs.Prepared
	last    *learned
}

// learned is the rules of a fit and what they depend on. A Problem keeps the
// last, so that fits which differ only in the main loop's settings share them.
type learned struct {
	rules  *tsk.Rules
	labels []int
	config tsk.Config
	given  []Base
}

// Prepare checks and scales the views, which are as for [Fit], and finds donors
// for their missing rows. Of options.Settings it reads only Scaling, Neighbours
// and Donors. The other options hold for every later [Problem.Fit], except
// MaxMemory and Impute, which only [Fit] honours.
func Prepare(ctx context.Context, views []mat.Matrix, options Options) (*Problem, error) {
	var err error
	if options.Settings, err = options.Resolve(); err != nil {
		return nil, err
	}
	if _, options.Names, err = checkViews(views, options.Names); err != nil {
		return nil, err
	}

	p, pool := &Problem{options: options}, compute.NewPool(ctx, options.Threads)
	if options.Progress != nil {
		p.log.Report = func(progress trace.Progress) { options.Progress(Progress(progress)) }
	}
	if err := p.log.Run(ctx, trace.Scaling, func() (err error) {
		p.data, err = scaleViews(pool, &p.log, views, options)
		return err
	}); err != nil {
		return nil, err
	}
	p.log.Progress.Done = doneScaling
	if err := p.log.Run(ctx, trace.Donors, func() (err error) {
		p.graphs, err = graphs.Prepare(p.newSearcher(pool, &p.log), p.data.Views, options.Donors == "random")
		return err
	}); err != nil {
		return nil, err
	}
	p.log.Progress.Done = doneDonors
	return p, nil
}

func (p *Problem) newSearcher(pool *compute.Pool, log *trace.Log) *graphs.Searcher {
	return graphs.NewSearcher(pool, log, p.options.Neighbours, p.options.Exact, p.options.Seed)
}

// Fit is like the function [Fit] on the prepared rows, and gives the same
// result. Scaling, Neighbours and Donors must be as they were in [Prepare].
func (p *Problem) Fit(ctx context.Context, labels []int, settings Settings) (*Result, error) {
	settings, err := p.resolve(settings)
	if err != nil {
		return nil, err
	}
	pool, log := compute.NewPool(ctx, p.options.Threads), p.log.Clone()
	known, classes, err := p.readLabels(log, labels)
	if err != nil {
		return nil, err
	}
	in := solver.Input{Data: p.data, Labels: known, Graphs: p.graphs, Searcher: p.newSearcher(pool, log)}
	if in.Prior, err = assess.NewPrior(known, settings.Prior, settings.Shares); err != nil {
		return nil, err
	}
	if err := log.Run(ctx, trace.Rules, func() (err error) {
		in.Rules, err = p.learnRules(pool, known, settings)
		return err
	}); err != nil {
		return nil, err
	}
	settings.Bases = convert(in.Rules.Bases, func(b *tsk.Base) Base { return Base(b.Spec) })
	solved, err := solver.Run(pool, log, in, settings.solverConfig(p.options.Seed))
	if err != nil {
		return nil, err
	}
	return newResult(pool, log, in, solved, classes, settings)
}

// resolve fills in the settings, and checks them against the problem.
func (p *Problem) resolve(settings Settings) (Settings, error) {
	settings, err := settings.Resolve()
	if err != nil {
		return settings, err
	}
	if o := p.options; settings.Scaling != o.Scaling || settings.Neighbours != o.Neighbours || settings.Donors != o.Donors {
		return settings, errors.New("scaling, neighbours and donors must be those that the problem was prepared with")
	}
	if n, views := len(settings.Bases), len(p.data.Views); n > 0 && n != views && (n != views+1 || views == 1) {
		return settings, fmt.Errorf("the settings have %d rule bases, but the number of views is %d", n, views)
	}
	return settings, nil
}

// readLabels checks the labels, and returns those of the problem's rows and the
// names of the classes.
func (p *Problem) readLabels(log *trace.Log, labels []int) (*preprocess.Labels, []string, error) {
	classes, err := checkLabels(labels, p.data.InputRows, p.options.Names.Classes)
	if err != nil {
		return nil, nil, err
	}
	known := p.data.Labels(labels, len(classes))
	if err := checkClasses(known.Class, classes); err != nil {
		return nil, nil, fmt.Errorf("among the rows that have a view, %w", err)
	}
	for c, size := range known.ClassSize {
		if size == 0 {
			log.Warnf("class %q has no labelled row with a view, and is never predicted", classes[c])
		}
	}
	return known, classes, nil
}

// learnRules returns the last fit's rules if they would be learned again.
func (p *Problem) learnRules(pool *compute.Pool, labels *preprocess.Labels, settings Settings) (*tsk.Rules, error) {
	config := settings.ruleConfig()
	if l := p.last; l != nil && l.config == config && slices.Equal(l.given, settings.Bases) && slices.Equal(l.labels, labels.Class) {
		return l.rules, nil
	}
	p.last = nil // to free its memory first
	rules, err := tsk.Learn(pool, p.data, p.graphs, labels, config, convert(settings.Bases, func(b Base) tsk.Spec { return tsk.Spec(b) }))
	if err == nil {
		p.last = &learned{rules, labels.Class, config, settings.Bases}
	}
	return rules, err
}
