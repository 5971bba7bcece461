package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/selftrain"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
)

// A Ranking says which features tell the classes apart among the labelled rows. It comes from
// the boosted trees of the fit and of its folds, whether or not those went on to vote.
//
// The folds share most of their rows, so a feature that fits the labels by chance is often
// chosen by several. Trust the list only as far as the estimate beats guessing.
type Ranking struct {
	// Folds is the number of folds that could choose a feature.
	Folds int `json:"folds"`
	// Features has the classes in order, and each one's best features first. It has at most
	// ten for a view and class.
	Features []RankedFeature `json:"features"`
	// Importances has, for each view and feature, its share of all the error that the trees
	// removed. What a missing view removed is shared evenly among its features.
	Importances [][]float64 `json:"importances"`
}

// A RankedFeature is what one feature says about one class.
type RankedFeature struct {
	Class int    `json:"class"`
	View  string `json:"view"`
	// Name and Column are the feature's, and Reads is as in [TreeInput]. If that is "absent",
	// Name is empty.
	Name   string `json:"name"`
	Column int    `json:"column"`
	Reads  string `json:"reads"`
	// Importance is its share of the error that the trees removed from the class.
	Importance float64 `json:"importance"`
	// Direction is 1 if a higher value, or being missing, mostly speaks for the class, and −1
	// if it mostly speaks against it.
	Direction int `json:"direction"`
	// Folds is the number of folds that had it among their own ten for the view and class,
	// with at least the mean importance or twice the median.
	Folds int `json:"folds"`
}

// newRanking returns nil if no tree removed any error.
func newRanking(views preprocess.Views, t *selftrain.Trees) *Ranking {
	if len(t.FoldGains) == 0 {
		return nil
	}
	ranked, overall := boost.Rank(t.Gains, t.FoldGains)
	if len(ranked) == 0 {
		return nil
	}
	r := &Ranking{Folds: len(t.FoldGains)}
	for _, in := range ranked {
		f := RankedFeature{Class: in.Class, View: views[in.View].Name, Column: in.Column, Reads: reads[in.Kind], Importance: in.Importance, Direction: -1, Folds: in.Folds}
		if in.Kind != boost.Absent {
			f.Name = views[in.View].Features[in.Column]
		}
		if in.Rises {
			f.Direction = 1
		}
		r.Features = append(r.Features, f)
	}
	for v, view := range views {
		own, ofAbsence := make([]float64, view.Width()), overall[boost.Input{Kind: boost.Absent, View: v}]
		for j := range own {
			own[j] = overall[boost.Input{Kind: boost.Value, View: v, Column: j}] + overall[boost.Input{Kind: boost.Blank, View: v, Column: j}] + ofAbsence/float64(len(own))
		}
		r.Importances = append(r.Importances, own)
	}
	return r
}

// warnOfAbsence says so if the trees vote, and read whether something is missing.
func warnOfAbsence(log *trace.Log, views preprocess.Views, t *selftrain.Trees) {
	if t.Ensemble == nil {
		return
	}
	_, importance := boost.Rank(t.Gains, nil)
	inputs := slices.DeleteFunc(slices.Clone(t.Ensemble.Inputs), func(in boost.Input) bool { return in.Kind == boost.Value })
	slices.SortStableFunc(inputs, func(a, b boost.Input) int { return cmp.Compare(importance[b], importance[a]) })
	var names []string
	for _, in := range inputs[:min(len(inputs), mostNamed)] {
		name := fmt.Sprintf("view %q", views[in.View].Name)
		if in.Kind == boost.Blank {
			name = fmt.Sprintf("%q in %s", views[in.View].Features[in.Column], name)
		}
		names = append(names, name)
	}
	if len(inputs) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(inputs)-mostNamed))
	}
	if len(names) > 0 {
		log.Warnf(`what a row lacks tells its class, and the model reads that (%s); if rows will be measured by other habits, give the setting "trees" the value "values"`, strings.Join(names, ", "))
	}
}
