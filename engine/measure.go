package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// leastGain is the least gain worth a measurement: one label put right in a thousand.
const leastGain = 1e-3

// Costs has the cost of measuring some views, by name and in any one unit. A view that is left
// out costs 1, and one whose cost is infinite is never suggested.
type Costs map[string]float64

// Check returns an error unless each cost is positive, and is that of one of the given views.
func (c Costs) Check(views []string) error {
	const leastCost = 1e-100 // which keeps a gain over a cost finite
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if !slices.Contains(views, name) {
			return fmt.Errorf("a cost is given for %q, but the views are %q", name, views)
		}
		if !(c[name] >= leastCost) {
			return fmt.Errorf("the cost of view %q is %v; give a positive number", name, c[name])
		}
	}
	return nil
}

// A Measurement is a view that is worth measuring on a row that lacks it.
type Measurement struct {
	Row  int
	View string
	// Gain is the expected rise in the chance that the row's label is right.
	Gain float64
	// Cost is the view's.
	Cost float64
}

// MeasureNext returns, for each row that would gain from a view that it lacks, the view with
// the greatest gain for its cost. The best come first. costs may be nil.
//
// A gain weighs the classes that the row could be against how well the view alone tells those
// apart, and is less for a view with little weight. Labelled rows, far rows and rows with no
// view are left out.
//
// It is an error if the model is from a release that did not judge its views.
func (p *Prediction) MeasureNext(costs Costs) ([]Measurement, error) {
	if err := p.checkBasis(); err != nil {
		return nil, err
	}
	b, views := p.basis, p.basis.views
	if err := costs.Check(views); err != nil {
		return nil, err
	}
	if len(views) > 1 && b.confusions == nil {
		return nil, errors.New("the model cannot say what to measure next, since it was saved by an earlier release; fit it again")
	}
	var list []Measurement
	chances, space := make([]float64, len(b.classes)), make([]float64, len(b.classes))
	for i, label := range p.Labels {
		if label == NoLabel || p.Far[i] || b.origins[i] == fromUser || b.present(i) == len(views) {
			continue
		}
		p.probabilities(chances, i)
		best := Measurement{Cost: 1}
		for v, has := range b.viewsOf(i) {
			if has {
				continue
			}
			// A view with little weight can seldom overturn the others, however good it is.
			gain := b.influences[v] * b.confusions[v].Gain(chances, space)
			m := Measurement{i, views[v], gain, cmp.Or(costs[views[v]], 1)}
			if m.Gain >= leastGain && m.worth() > best.worth() {
				best = m
			}
		}
		if best.Gain > 0 {
			list = append(list, best)
		}
	}
	slices.SortStableFunc(list, func(a, b Measurement) int { return cmp.Compare(b.worth(), a.worth()) })
	return list, nil
}

func (m Measurement) worth() float64 { return m.Gain / m.Cost }
