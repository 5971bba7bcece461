package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

const (
	defaultBudget = 30
	maxBudget     = 1e6
)

// Options control a search. The zero value gives good defaults.
type Options struct {
	// Options hold for every fit, and their Settings are where the search starts.
	// It keeps a fixed rule count, Joined "on" or "off", and a Prior other than
	// its graph's default. Progress follows the search as a whole.
	engine.Options
	// Budget is the most work to do, in plain fits, counting the fit that follows
	// the search. Work is counted and not timed, so that results repeat. The
	// starting settings are always scored, at a cost of 4. The default is 30.
	Budget float64
	// Shard, from 0, picks the trials that [Run] does out of Shards equal parts.
	Shard, Shards int
	// Done holds trials of an earlier run with the same data and options. They
	// are not run again.
	Done []Trial
	// OnTrial, if not nil, gets each trial as it finishes. Its error ends the run.
	OnTrial func(Trial) error
}

// Search returns the best settings for the views and labels, which are as for
// [engine.Fit]. With too few labels to hold any out, it keeps the starting ones.
func Search(ctx context.Context, views []mat.Matrix, labels []int, options Options) (*Result, error) {
	options.Shard, options.Shards = 0, 1
	trials, err := Run(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	return Select(trials)
}

// Run returns trial 0 and the other trials of one shard, in order.
func Run(ctx context.Context, views []mat.Matrix, labels []int, options Options) ([]Trial, error) {
	budget, shards := cmp.Or(options.Budget, defaultBudget), cmp.Or(options.Shards, 1)
	if !(budget > 0 && budget <= maxBudget) {
		return nil, fmt.Errorf("the budget is %v; want more than 0 and at most %.0f plain fits", budget, maxBudget)
	}
	if options.Shard < 0 || options.Shard >= shards {
		return nil, fmt.Errorf("there is no shard %d (from 0) of %d", options.Shard, shards)
	}
	j, err := newJudge(ctx, views, labels, options.Options)
	if err != nil {
		return nil, err
	}
	plans, allowance := planTrials(j.options.Graph, budget, options.Seed)
	if len(j.folds) == 0 {
		plans = plans[:1]
	}
	mine := []int{0}
	for index := 1 + options.Shard; index < len(plans); index += shards {
		mine = append(mine, index)
	}
	var trials []Trial
	for at, index := range mine {
		if done := slices.IndexFunc(options.Done, func(t Trial) bool { return t.Index == index }); done >= 0 {
			t := options.Done[done]
			if t.Of != len(plans) || t.Name != plans[index].name || index == 0 && !j.made(t) {
				return nil, fmt.Errorf("finished trial %d belongs to another search", index)
			}
			trials = append(trials, t)
			continue
		}
		j.from, j.to, j.fits = float64(at)/float64(len(mine)), float64(at+1)/float64(len(mine)), 0
		t := Trial{Index: index, Of: len(plans), Name: plans[index].name}
		if index == 0 {
			err = j.scoreStart(&t)
		} else {
			err = j.try(&t, plans[index].changes, allowance, trials[0])
		}
		if err == nil && options.OnTrial != nil {
			err = options.OnTrial(t)
		}
		if err != nil {
			return nil, err
		}
		trials = append(trials, t)
	}
	return trials, nil
}
