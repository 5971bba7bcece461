package tune

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// sharedCost is the cost of a fit whose rule bases are already chosen and
	// whose neighbours are already found, in plain fits.
	sharedCost = 0.75
	// mostColumns and mostStrengths bound K(d+1) and N·K when rules are added.
	mostColumns   = 4096
	mostStrengths = 1 << 25
)

// A candidate is settings under trial on one fold.
type candidate struct {
	engine.Settings
	// bases start as those that the starting settings led to. They are nil after
	// a change that calls for choosing them again.
	bases []engine.Base
	// edited says that bases were changed, and must be spelled out in the result.
	edited bool
	work   float64 // relative to the starting settings

	start    Fold // as the starting settings fitted it
	rows     int
	features []int // per view
}

func (c *candidate) cost() float64 {
	if c.bases == nil {
		return c.work
	}
	return sharedCost * c.work
}

// forFold returns the settings to run on the candidate's fold.
func (c *candidate) forFold() engine.Settings {
	s := c.Settings
	if c.bases != nil {
		s.Bases = c.bases
	}
	return s
}

// final returns the settings to run on all labels.
func (c *candidate) final() engine.Settings {
	if c.edited {
		return c.forFold()
	}
	return c.Settings
}

// chooseAgain lets the fit choose its rule bases anew, unless that would undo a
// change to them.
func (c *candidate) chooseAgain() {
	if !c.edited {
		c.bases = nil
	}
}

// editBases changes every rule base, and reports whether there were any.
func (c *candidate) editBases(edit func(b *engine.Base, features int)) bool {
	before := slices.Clone(c.bases)
	for v := range c.bases {
		edit(&c.bases[v], append(slices.Clip(c.features), c.width())[v])
	}
	if slices.Equal(before, c.bases) {
		return false
	}
	c.edited = true
	return true
}

// width returns the features of all views.
func (c *candidate) width() (all int) {
	for _, d := range c.features {
		all += d
	}
	return all
}

// automatic reports whether the rule counts were left to the fit.
func (c *candidate) automatic() bool { return c.Rules == engine.AutoRules && len(c.Bases) == 0 }
