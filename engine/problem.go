package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// A Problem is the part of a fit that needs no labels: the scaled views, and
// for a graph per view, the donors of missing rows and the neighbour indexes. Prepare one to fit the same
// rows many times, with other labels or settings. It keeps no reference to the
// input matrices, and runs one fit at a time.
type Problem struct {
	options Options
	limits  budget.Limits
	log     trace.Log
	data    *preprocess.Data
	samples []*drift.Sample // of the raw views
	graphs  *graphs.Prepared
	last    *learned
}

// Prepare checks and scales the views, which are as for [Fit]. Of options.Settings it
// fixes Scaling, Transforms, Neighbours, Search and Donors. The other options hold for every later [Problem.Fit], except
// MaxMemory and Impute, which only [Fit] honours.
func Prepare(ctx context.Context, views []mat.Matrix, options Options) (*Problem, error) {
	var err error
	if options.Settings, err = options.Resolve(); err != nil {
		return nil, err
	}
	var rows int
	if rows, options.Names, err = checkViews(views, options.Names); err != nil {
		return nil, err
	}
	if err := options.checkRows(rows); err != nil {
		return nil, err
	}
	options.Subjects, options.Batches = slices.Clone(options.Subjects), slices.Clone(options.Batches)

	p, pool := &Problem{options: options, limits: budget.Usual()}, compute.NewPool(ctx, options.Threads)
	if options.Progress != nil {
		p.log.Report = func(progress trace.Progress) { options.Progress(Progress(progress)) }
	}
	if err := p.log.Run(ctx, trace.Scaling, func() (err error) {
		p.data, p.samples, err = scaleViews(pool, &p.log, views, options)
		return err
	}); err != nil {
		return nil, err
	}
	p.log.Progress.Done = doneScaling
	if options.Graph == "views" {
		if err := p.findDonors(pool, &p.log); err != nil {
			return nil, err
		}
		p.log.Progress.Done = doneDonors
	}
	return p, nil
}

func (p *Problem) newSearcher(pool *compute.Pool, log *trace.Log) *graphs.Searcher {
	s := graphs.NewSearcher(pool, log, p.options.Neighbours, p.options.searchOptions())
	s.Limits = p.limits
	return s
}

// Fit is like the function [Fit] on the prepared rows, and gives the same
// result. Scaling, Transforms, Neighbours, Search and Donors must be as they were in [Prepare].
func (p *Problem) Fit(ctx context.Context, labels []int, settings Settings) (*Result, error) {
	settings, err := p.resolve(settings)
	if err != nil {
		return nil, err
	}
	t := &task{pool: compute.NewPool(ctx, p.options.Threads), log: p.log.Clone(), settings: settings}
	if t.labels, t.classes, err = p.readLabels(t.log, labels); err != nil {
		return nil, err
	}
	if t.prior, err = assess.NewPrior(t.labels, settings.Prior, settings.Shares); err != nil {
		return nil, err
	}
	p, removal, err := p.withoutBatchEffects(t)
	if err != nil {
		return nil, err
	}
	t.budget = budget.Budget{Limits: p.limits, Rows: len(p.data.All), Labelled: len(t.labels.Labelled), Classes: len(t.classes)}
	if err := t.log.Run(ctx, trace.Far, func() error { p.survey(t); return nil }); err != nil {
		return nil, err
	}
	solve := p.solveFused
	if settings.Graph == "views" {
		solve = p.solveByView
	}
	solved, err := solve(t)
	if err != nil {
		return nil, err
	}
	r, err := p.newResult(t, solved)
	if err != nil {
		return nil, err
	}
	r.Model = p.withProfiles(r, removal)
	return p.withAlignment(t, r, removal)
}

// resolve fills in the settings, and checks them against the problem.
func (p *Problem) resolve(settings Settings) (Settings, error) {
	settings, err := settings.Resolve()
	if err != nil {
		return settings, err
	}
	if o := p.options; settings.Scaling != o.Scaling || !settings.Transforms.equal(o.Transforms) || settings.Neighbours != o.Neighbours || settings.Search != o.Search || settings.Donors != o.Donors {
		return settings, errors.New("scaling, transforms, neighbours, search and donors must be those that the problem was prepared with")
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
