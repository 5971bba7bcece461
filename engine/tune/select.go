package tune

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// clearGain is how many standard errors a trial must gain over trial 0.
const clearGain = 2

// Result is the outcome of a search.
type Result struct {
	// Settings are the ones to fit with.
	Settings engine.Settings `json:"settings"`
	// Chosen is the index of their trial, and Changes says how they differ from
	// the starting settings. They are 0 and empty if those were kept.
	Chosen  int      `json:"chosen"`
	Changes []string `json:"changes,omitempty"`
	// Accuracy estimates the accuracy of the chosen settings, from HeldOut labels.
	// Each is scored by the settings that the search picks without its fold, so the
	// search does not inflate it. The fits lacked a quarter of the labels, so it
	// tends to be a little low. If HeldOut is 0 there is no estimate. If whole subjects
	// or batches were held out, StandardError counts those and not rows.
	Accuracy      float64 `json:"accuracy"`
	StandardError float64 `json:"standard_error"`
	HeldOut       int     `json:"held_out"`
	// Tried is the number of changes that were tried.
	Tried int `json:"tried"`
	// Cost is the work done, in plain fits.
	Cost float64 `json:"cost"`
}

// Select chooses among all the trials of a search. They may come in any order,
// and more than once.
func Select(trials []Trial) (*Result, error) {
	trials, err := inOrder(trials)
	if err != nil {
		return nil, err
	}
	chosen := choose(trials, 0)
	r := &Result{Settings: chosen.Settings, Chosen: chosen.Index, Changes: chosen.Kept}
	for _, t := range trials {
		r.Tried, r.Cost = r.Tried+len(t.Kept)+len(t.Dropped), r.Cost+t.Cost
	}
	wrong, squares := 0, 0
	for fold := 1; fold < len(trials[0].Folds); fold++ {
		f := choose(trials, fold).Folds[fold]
		r.HeldOut, wrong, squares = r.HeldOut+f.Rows, wrong+len(f.Wrong), squares+f.squaredSizes()
	}
	if n := float64(r.HeldOut); n > 0 {
		// The rows of a subject may all be right or wrong together, so they count as Kish's
		// effective number of groups. Two more of each kind keep the error above 0 when none is wrong.
		perRow := n / float64(squares)
		p := (perRow*float64(wrong) + 2) / (perRow*n + 4)
		r.Accuracy, r.StandardError = 1-float64(wrong)/n, math.Sqrt(p*(1-p)/(perRow*n+4))
	}
	return r, nil
}

// inOrder returns each trial once, and checks that they make one whole search.
func inOrder(trials []Trial) ([]Trial, error) {
	if len(trials) == 0 {
		return nil, errors.New("there are no trials")
	}
	sorted := slices.SortedStableFunc(slices.Values(trials), func(a, b Trial) int { return a.Index - b.Index })
	sorted = slices.CompactFunc(sorted, func(a, b Trial) bool { return a.Index == b.Index && a.Of == b.Of })
	start := sorted[0]
	for index, t := range sorted {
		sameFolds := slices.EqualFunc(t.Folds, start.Folds, func(a, b Fold) bool {
			return a.Rows == b.Rows && len(a.Wrong) <= a.Rows && len(a.Groups) == len(b.Groups)
		})
		switch {
		case t.Index > index:
			return nil, fmt.Errorf("trial %d of %d is missing", index, t.Of)
		case t.Index < index || t.Index >= t.Of || t.Of != start.Of || len(t.Folds) > 0 && !sameFolds:
			return nil, fmt.Errorf("trial %d belongs to another search", t.Index)
		}
	}
	if len(sorted) < start.Of {
		return nil, fmt.Errorf("trial %d of %d is missing", len(sorted), start.Of)
	}
	return sorted, nil
}

// choose returns the trial that most clearly beats trial 0 by McNemar's test, or
// trial 0. It ignores one fold, and always fold 0, which picked the changes.
func choose(trials []Trial, ignored int) Trial {
	start := trials[0]
	best, most := start, 0
	for _, t := range trials[1:] {
		gain, variance := 0, 0
		for fold := 1; fold < len(t.Folds); fold++ {
			if fold == ignored {
				continue
			}
			before, after := start.Folds[fold], t.Folds[fold]
			gain, variance = gain+len(before.Wrong)-len(after.Wrong), variance+disputed(before, after)
		}
		if gain > most && float64(gain) > clearGain*math.Sqrt(float64(variance)) {
			best, most = t, gain
		}
	}
	return best
}
