package tune

import (
	"cmp"
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A change alters a candidate, or reports false if it does not apply.
type change struct {
	name  string
	apply func(c *candidate) bool
}

func timesBeta(name string, factor float64) change {
	return change{fmt.Sprintf("%s × %g", name, factor), func(c *candidate) bool {
		field := map[string]**float64{
			"beta2": &c.Beta2, "beta3": &c.Beta3, "beta4": &c.Beta4, "beta5": &c.Beta5, "anchor": &c.Anchor, "label_weight": &c.LabelWeight,
		}[name]
		old := **field
		*field = new(old * factor)
		return old != 0
	}}
}

// timesRidge scales β1 through the bases, which keeps it out of the choice of
// rules.
func timesRidge(factor float64) change {
	return change{fmt.Sprintf("beta1 × %g", factor), func(c *candidate) bool {
		return c.editBases(func(b *engine.Base, _ int) { b.Ridge *= factor })
	}}
}

func timesWidth(factor float64) change {
	return change{fmt.Sprintf("width × %g", factor), func(c *candidate) bool {
		return c.editBases(func(b *engine.Base, _ int) { b.Width *= factor })
	}}
}

func moreRules() change {
	return change{"rules × 2", func(c *candidate) bool {
		c.work *= 2
		return c.automatic() && c.editBases(func(b *engine.Base, features int) {
			if rules := 2 * b.Rules; rules*(features+1) <= mostColumns && rules*c.rows <= mostStrengths {
				b.Rules, b.Ridge = rules, b.Ridge/2
			}
		})
	}}
}

func fewerRules() change {
	return change{"rules × 0.5", func(c *candidate) bool {
		return c.automatic() && c.editBases(func(b *engine.Base, _ int) { b.Rules = max(b.Rules/2, 1) })
	}}
}

func notJoined() change {
	return change{"joined off", func(c *candidate) bool {
		if c.Joined != "auto" || len(c.Bases) > 0 || len(c.bases) <= len(c.features) {
			return false
		}
		c.Joined, c.bases = "off", c.bases[:len(c.features)]
		return true
	}}
}

func timesIterations(factor float64) change {
	return change{fmt.Sprintf("iterations × %g", factor), func(c *candidate) bool {
		old := c.Iterations
		c.Iterations = max(int(float64(old)*factor), 1)
		c.work *= (1 + float64(c.Iterations)/float64(old)) / 2
		return c.Iterations != old
	}}
}

// timesSmoothing scales both weights of the fused graph.
func timesSmoothing(factor float64) change {
	return change{fmt.Sprintf("beta4 and anchor × %g", factor), func(c *candidate) bool {
		c.Beta4, c.Anchor = new(factor**c.Beta4), new(factor**c.Anchor)
		return *c.Beta4+*c.Anchor > 0
	}}
}

func timesNeighbours(factor float64) change {
	return change{fmt.Sprintf("neighbours × %g", factor), func(c *candidate) bool {
		old := c.Neighbours
		c.Neighbours = max(int(float64(old)*factor), 1)
		return c.Neighbours != old && *c.Beta4+*c.Anchor > 0
	}}
}

// prior replaces the usual prior of a graph, and no other.
func prior(usual, other string) change {
	return change{"prior " + other, func(c *candidate) bool {
		if c.Prior != usual {
			return false
		}
		c.Prior = other
		return true
	}}
}

// mostForViews bounds the cells of data on which a graph per view is tried. Beyond it,
// that loop costs many fits on the fused graph, and more memory.
const mostForViews = 1 << 21

// graphPerView moves to the other loop, with its own weights and rule bases.
func graphPerView() change {
	return change{"graph views", func(c *candidate) bool {
		if c.Graph != "fused" || c.Smoothing != "auto" || c.Sample != 0 || c.edited || len(c.Bases) > 0 || c.rows*(c.width()+100) > mostForViews {
			return false
		}
		var err error
		c.Settings, err = c.PerView().Resolve()
		c.chooseAgain()
		return err == nil
	}}
}

// noTransform turns off "log" or "words", if automatic scaling chose it.
func noTransform(name string) change {
	return change{"transforms " + name + " off", func(c *candidate) bool {
		choice, taken := &c.Transforms.Log, c.start.Logged
		if name == "words" {
			choice, taken = &c.Transforms.Words, c.start.Words
		}
		if !taken || c.Scaling != "auto" || cmp.Or(*choice, "auto") != "auto" {
			return false
		}
		*choice = "off"
		c.chooseAgain()
		return true
	}}
}

func scaling(kind string) change {
	return change{"scaling " + kind, func(c *candidate) bool {
		old := c.Scaling
		if c.Scaling = kind; kind != "auto" {
			c.Transforms = engine.Transforms{} // they would do nothing but warn
		}
		c.chooseAgain()
		return kind != old && !c.start.Words // which other scalings would make dense
	}}
}

func relevance(power float64) change {
	return change{fmt.Sprintf("relevance %g", power), func(c *candidate) bool {
		old := *c.Relevance
		c.Relevance = &power
		c.chooseAgain()
		return power != old
	}}
}
