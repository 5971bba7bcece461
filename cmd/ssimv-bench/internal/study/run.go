package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/grouping"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// An Outcome is the result of one trial.
type Outcome struct {
	Index int `json:"index"`
	bench.Trial
	Diagnosis *bench.Diagnosis `json:"diagnosis,omitempty"`
}

// A Study is a plan with its data.
type Study struct {
	Plan
	data  []bench.Data
	names []engine.Names
}

// Add adds a data set. Of its options, only Names and Shares are read. It
// returns warnings for the conditions that the set cannot meet.
func (s *Study) Add(name string, d bench.Data, options engine.Options) (warnings []string, err error) {
	// The name must survive the journal's JSON, or merge would print another.
	set := Set{Name: strings.ToValidUTF8(name, "?"), Rows: len(d.Labels), Classes: len(options.Names.Classes), Shares: options.Shares}
	views := d.Matrices()
	for _, x := range views {
		_, features := x.Dims()
		set.Features = append(set.Features, features)
	}
	set.Digest = journal.Digest(views, d.Labels)
	set.Groups = journal.DigestGroups(d.Subjects, d.Batches)
	if groups, byBatch := grouping.Groups(d.Subjects, d.Batches); byBatch {
		set.DrawnBy = "batches"
	} else if groups != nil {
		set.DrawnBy = "subjects"
	}
	if set.Classes < 2 {
		return nil, errors.New("the labels have only one class")
	}
	for _, method := range s.Methods {
		if err := bench.CheckRows(method, set.Rows); err != nil {
			return nil, fmt.Errorf("%w; leave it out of --methods, or use fewer rows", err)
		}
	}
	conditions := s.conditions()
	for _, c := range conditions {
		split, err := d.Hide(c, s.Seed)
		switch {
		case errors.Is(err, bench.ErrInfeasible):
			if set.Infeasible = append(set.Infeasible, c); len(set.Infeasible) == len(conditions) {
				return nil, fmt.Errorf("%w; give a lower --missing, or 0 for data with one view", err)
			}
		case err != nil:
			return nil, err
		case split.Hidden() < 2:
			return nil, fmt.Errorf("with %s, fewer than two rows are left to score; give a lower --labelled", describeLabelled(c))
		}
	}
	s.Sets, s.data, s.names = append(s.Sets, set), append(s.data, d), append(s.names, options.Names)
	if skipped := set.skipped(); skipped != "" {
		warnings = append(warnings, name+" "+skipped)
	}
	if class, rows := smallestClass(d.Labels, set.Classes); s.Draw == bench.PerClass && float64(rows) <= slices.Max(s.Labelled) {
		warnings = append(warnings, fmt.Sprintf("%s has only %d rows of the class %q; a class that is too small for --labelled has all but one of its rows labelled",
			name, rows, options.Names.Classes[class]))
	}
	return warnings, s.Check()
}

func smallestClass(labels []int, classes int) (class, rows int) {
	sizes := make([]int, classes)
	for _, label := range labels {
		sizes[label]++
	}
	return slices.Index(sizes, slices.Min(sizes)), slices.Min(sizes)
}

// Pending returns the trials of a shard that are not among done.
func (p *Plan) Pending(shard journal.Shard, done []Outcome) (trials []int) {
	finished := map[int]bool{}
	for _, o := range done {
		finished[o.Index] = true
	}
	for i, total := shard.Index-1, len(p.cells())*p.Repeats; i < total; i += shard.Count {
		if !finished[i] {
			trials = append(trials, i)
		}
	}
	return trials
}

// Run runs trials, at most atOnce at a time on threads threads in all, and
// passes each outcome to record. Calls of record do not overlap. The first error
// stops the rest.
func (s *Study) Run(ctx context.Context, trials []int, threads, atOnce int, record func(Outcome) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	// Whole trials share the cores better than the loops inside a small fit do.
	threads = parallel.Threads(threads)
	atOnce = max(1, min(atOnce, threads, len(trials)))
	cells := s.cells()
	var recording sync.Mutex
	parallel.For(ctx, atOnce, len(trials), 1, func(_, at, _ int) { // its error is ctx's
		outcome, err := s.trial(ctx, cells[trials[at]/s.Repeats], trials[at], threads/atOnce)
		recording.Lock()
		defer recording.Unlock()
		if err == nil && ctx.Err() == nil {
			err = record(outcome)
		}
		if err != nil {
			stop(err)
		}
	})
	return context.Cause(ctx)
}

func (s *Study) trial(ctx context.Context, c cell, index, threads int) (Outcome, error) {
	outcome, repeat := Outcome{Index: index}, index%s.Repeats
	options := engine.Options{Settings: *cmp.Or(s.Given, &s.Settings), Names: s.names[c.set], Seed: s.Seed + uint64(repeat), Threads: threads, Exact: s.Exact}
	options.Shares = slices.Clone(s.Sets[c.set].Shares)
	split, err := s.data[c.set].Hide(c.Condition, options.Seed)
	if err != nil {
		return outcome, err
	}
	if c.method == diagnostics {
		start := time.Now()
		outcome.Diagnosis, err = split.Diagnose(ctx, options)
		outcome.Seconds = time.Since(start).Seconds()
	} else {
		outcome.Trial, err = split.Run(ctx, s.benchName(c.method), options, s.Oracle)
	}
	if err != nil {
		err = fmt.Errorf("%s on %s (%s, repeat %d): %w", c.method, s.Sets[c.set].Name, describe(c.Condition), repeat+1, err)
	}
	return outcome, err
}
