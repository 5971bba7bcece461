package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
)

// Coverage says how often a set of possible classes must hold the true one.
type Coverage struct {
	// Level is that share of the rows, such as 0.9. It is above 0, and at most 0.999.
	Level float64
	// PerClass asks for that share of the rows of each class. Otherwise a rare or hard class
	// may be missed far more often than the others.
	PerClass bool
}

// Check returns the error that [Prediction.Possible] would give for c.
func (c Coverage) Check() error {
	if most := decide.Levels[len(decide.Levels)-1]; !(c.Level > 0 && c.Level <= most) {
		return fmt.Errorf("the coverage is %v; give a share above 0 and up to %v, such as 0.9", c.Level, most)
	}
	return nil
}

// Possible returns the classes that each row could be, likeliest first, by conformal prediction on
// the labels that the fit held out. A set starts with the row's label. A labelled row has only
// that, a far row has every class, and a row with no view has none.
//
// The sets hold the true class in about the share of rows that coverage asks for, or more, if the
// rows are like the held-out ones. The warnings tell where that promise does not hold. They
// count no rows, so those of several batches can be merged.
//
// It is an error if the model is from a release that kept no thresholds.
func (p *Prediction) Possible(coverage Coverage) (sets [][]int, warnings []string, err error) {
	if err := cmp.Or(coverage.Check(), p.checkBasis()); err != nil {
		return nil, nil, err
	}
	b := p.basis
	if b.calibrated && b.rules == nil {
		return nil, nil, errors.New("the model cannot give sets of possible classes, since it was saved by an earlier release; fit it again")
	}
	sets = make([][]int, len(p.Labels))
	chances, broken := make([]float64, len(b.classes)), promise{Coverage: coverage}
	for i, label := range p.Labels {
		if label == NoLabel {
			continue
		}
		if b.origins[i] == fromUser {
			sets[i] = []int{label}
			continue
		}
		p.probabilities(chances, i)
		calibration := b.calibration(i)
		broken.check(calibration, b.present(i), b.doubted[i])
		if calibration == nil || p.Far[i] {
			sets[i] = decide.Likeliest(chances, func(int) bool { return true })
		} else {
			sets[i] = calibration.Sets.Possible(chances, b.present(i), coverage.Level, coverage.PerClass)
		}
	}
	return sets, broken.warnings(b.classes), nil
}

// A promise is a coverage, and the reasons found so far why it may not hold.
type promise struct {
	Coverage
	uncalibrated, fewLabels, shifted, drifted, fewViews bool
	// sets are those of the last row that had any.
	sets *decide.Sets
}

// check notes the reasons that a row gives.
func (p *promise) check(c *decide.Calibration, views int, drifted bool) {
	if c == nil {
		p.uncalibrated = true
		return
	}
	p.sets = &c.Sets
	p.fewLabels = p.fewLabels || !p.sets.ByViews[views-1].Supports(p.Level)
	p.fewViews = p.fewViews || views < p.sets.FewestViews
	p.shifted, p.drifted = p.shifted || p.sets.Shifted, p.drifted || drifted
}

func (p *promise) warnings(classes []string) (warnings []string) {
	warn := func(due bool, reason string) {
		if due {
			warnings = append(warnings, fmt.Sprintf("the promise of %.6g%% coverage does not hold: %s", 100*p.Level, reason))
		}
	}
	warn(p.uncalibrated, "too few labels could be held out to calibrate the sets, so every class is listed as possible")
	if p.sets == nil {
		return warnings
	}
	var rare, unjudged []string
	for c, name := range classes {
		if own := &p.sets.ByClass[c]; p.PerClass && !own.Supports(p.Level) {
			rare = append(rare, name)
		} else if own.Labels == 0 {
			unjudged = append(unjudged, name)
		}
	}
	needed := fmt.Sprintf("it takes %.0f independent held-out labels", math.Ceil(decide.LabelsNeeded(p.Level)))
	warn(p.fewLabels && !p.PerClass, needed+", and the fit had fewer; label more rows or subjects, or ask for less")
	if rare != nil {
		warn(true, fmt.Sprintf("%s of each class, and the fit had fewer of %s; label more of those rows, or ask for less", needed, named("class", "classes", rare)))
	}
	if unjudged != nil {
		warn(true, fmt.Sprintf("no label could be held out of %s; label more of those rows", named("class", "classes", unjudged)))
	}
	warn(p.shifted, "the fit's held-out labels were unlike its other rows; label some of the rows to predict, picked at random")
	warn(p.drifted, "these rows differ from those of the fit")
	warn(p.fewViews, fmt.Sprintf("some rows have fewer views than any held-out label, which all had at least %d; label some rows that lack as many", p.sets.FewestViews))
	return warnings
}
