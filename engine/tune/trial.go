package tune

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A Trial records one unit of a search. It survives a round trip through JSON.
type Trial struct {
	// Index counts from 0, the starting settings, up to Of.
	Index int    `json:"index"`
	Of    int    `json:"of"`
	Name  string `json:"name"`
	// Kept and Dropped name the changes that did and did not help on fold 0.
	Kept    []string `json:"kept,omitempty"`
	Dropped []string `json:"dropped,omitempty"`
	// Settings are the starting ones after the kept changes.
	Settings engine.Settings `json:"settings"`
	// Folds is empty if no change was kept, or if no labels could be held out.
	Folds []Fold `json:"folds,omitempty"`
	// Cost is the work done, in plain fits.
	Cost float64 `json:"cost"`
}

// A Fold is the outcome of one fit with some labels hidden.
type Fold struct {
	// Rows is the number of hidden labels, and Wrong lists the rows, in order,
	// that were given another.
	Rows  int   `json:"rows"`
	Wrong []int `json:"wrong,omitempty"`
	// Groups divides those counts among the subjects or batches, if whole ones were hidden.
	Groups []Tally `json:"groups,omitempty"`
	// Bases are the rule bases of the fit.
	Bases []engine.Base `json:"bases"`
	// Logged and Words say whether any view took those transforms.
	Logged bool `json:"logged,omitempty"`
	Words  bool `json:"words,omitempty"`
}

// scoreStart runs the starting settings on every fold.
func (j *judge) scoreStart(t *Trial) error {
	t.Settings = j.options.Settings
	for fold := range j.folds {
		f, err := j.score(fold, t.Settings)
		if err != nil {
			return err
		}
		t.Folds, t.Cost = append(t.Folds, f), t.Cost+1
	}
	return nil
}

// try makes each change in turn and keeps it if fold 0 then has fewer mistakes.
// It skips a change that the allowance could not carry through the other folds.
func (j *judge) try(t *Trial, changes []change, allowance float64, start Trial) error {
	var kept []change
	best, leader := start.Folds[0], j.candidate(nil, start.Folds[0])
	for _, next := range changes {
		c := j.candidate(kept, start.Folds[0])
		if !next.apply(&c) || t.Cost+foldCount*c.cost() > allowance {
			continue
		}
		if _, err := c.Resolve(); err != nil {
			continue // the change left a setting's range
		}
		f, err := j.score(0, c.forFold())
		if err != nil {
			return err
		}
		if t.Cost += c.cost(); len(f.Wrong) < len(best.Wrong) {
			kept, best, leader, t.Kept = append(kept, next), f, c, append(t.Kept, next.name)
		} else {
			t.Dropped = append(t.Dropped, next.name)
		}
	}
	if t.Settings = leader.final(); len(kept) == 0 {
		return nil
	}
	t.Folds = []Fold{best}
	for fold := 1; fold < foldCount; fold++ {
		c := j.candidate(kept, start.Folds[fold])
		f, err := j.score(fold, c.forFold())
		if err != nil {
			return err
		}
		t.Folds, t.Cost = append(t.Folds, f), t.Cost+leader.cost()
	}
	return nil
}

// candidate applies changes to the starting settings of a fold. Each fold has
// rule bases of its own, so that its hidden labels have no say in them.
func (j *judge) candidate(changes []change, start Fold) candidate {
	c := candidate{Settings: j.options.Settings, bases: slices.Clone(start.Bases), start: start, rows: len(j.labels), work: 1}
	for _, x := range j.views {
		_, features := x.Dims()
		c.features = append(c.features, features)
	}
	for _, next := range changes {
		next.apply(&c)
	}
	return c
}
