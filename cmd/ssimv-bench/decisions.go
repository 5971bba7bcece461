package main

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// decisions are the cells that [decisionFlags] add to some rows of predictions.csv.
type decisions struct {
	flags *decisionFlags
	// escaped has the classes' names as the column "possible" writes them.
	escaped []string

	probabilities *mat.Dense
	sets          [][]int
	warnings      []string
	// ranked has the measurements, best first, and next that of each row, or nil.
	ranked []engine.Measurement
	next   []*engine.Measurement
}

var setEscaper = strings.NewReplacer(`\`, `\\`, `|`, `\|`)

// decide works out what the flags ask for.
func (f *decisionFlags) decide(p *engine.Prediction, classes []string) (d decisions, err error) {
	if d.flags = f; f.probabilities {
		d.probabilities = p.Probabilities()
	}
	if f.wantsSets() {
		if d.sets, d.warnings, err = p.Possible(f.coverage); err != nil {
			return d, err
		}
		for _, class := range classes {
			d.escaped = append(d.escaped, setEscaper.Replace(class))
		}
	}
	if f.measure {
		if d.ranked, err = p.MeasureNext(f.costs); err != nil {
			return d, err
		}
		d.next = make([]*engine.Measurement, len(p.Labels))
		for at, m := range d.ranked {
			d.next[m.Row] = &d.ranked[at]
		}
	}
	return d, nil
}

// appendCells appends those of row i, which has a prediction.
func (d *decisions) appendCells(line []byte, i int) []byte {
	if d.probabilities != nil {
		for _, chance := range d.probabilities.RawRowView(i) {
			line = csvout.AppendShare(append(line, ','), chance)
		}
	}
	if d.sets != nil {
		names := make([]string, len(d.sets[i]))
		for at, class := range d.sets[i] {
			names[at] = d.escaped[class]
		}
		line = csvout.AppendText(append(line, ','), strings.Join(names, "|"))
	}
	if d.next != nil {
		line = d.appendMeasurement(line, d.next[i])
	}
	return line
}

// appendMeasurement writes no view and a gain of 0 if m is nil, so that the rows sort by gain.
func (d *decisions) appendMeasurement(line []byte, m *engine.Measurement) []byte {
	if m == nil {
		m = &engine.Measurement{Cost: 1}
	}
	line = csvout.AppendText(append(line, ','), m.View)
	line = csvout.AppendShare(append(line, ','), m.Gain)
	if len(d.flags.costs) > 0 {
		line = csvout.AppendNumber(append(line, ','), m.Gain/m.Cost)
	}
	return line
}
