package main

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A decisionRequest holds what [decisionFlags] would. Probabilities are always sent.
type decisionRequest struct {
	Coverage *float64 `json:"coverage"`
	PerClass bool     `json:"per_class"`
	Measure  bool     `json:"measure"`
	// Costs has pairs as for --costs, since JSON has no infinity.
	Costs []string `json:"costs"`
}

// flags checks the request against the names of the views.
func (q *decisionRequest) flags(views []string) (f *decisionFlags, err error) {
	f = &decisionFlags{measure: q.Measure}
	if q.Coverage != nil {
		f.coverage = engine.Coverage{Level: *q.Coverage, PerClass: q.PerClass}
		if err := f.coverage.Check(); err != nil {
			return nil, err
		}
	}
	if f.costs, err = parseCosts(q.Costs); err != nil {
		return nil, err
	}
	return f, f.costs.Check(views)
}

// addDecisions adds the sets, one after another, and the measurements, best first.
func (r *reply) addDecisions(f *decisionFlags, p *engine.Prediction, names engine.Names) error {
	d, err := f.decide(p, names.Classes)
	if err != nil {
		return err
	}
	if r.Warnings = append(r.Warnings, d.warnings...); f.wantsSets() {
		var sizes, classes []int
		for _, set := range d.sets {
			sizes, classes = append(sizes, len(set)), append(classes, set...)
		}
		r.add("set_sizes", bytesOf(sizes))
		r.add("set_classes", bytesOf(classes))
	}
	if f.measure {
		var places []int
		var values []float64
		for _, m := range d.ranked {
			places, values = append(places, m.Row, slices.Index(names.Views, m.View)), append(values, m.Gain, m.Cost)
		}
		r.add("rows_and_views", bytesOf(places))
		r.add("gains_and_costs", bytesOf(values))
	}
	return nil
}
