package study

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/plot"
)

// figureColumns fits a page, and puts six data sets in two rows.
const figureColumns = 3

// A sweep varies one rate and holds the other.
type sweep struct {
	varied, title, axis string
	conditions          []bench.Condition
	// position is where a condition lies on the axis.
	position func(bench.Condition) float64
}

func (s sweep) fileName() string { return s.varied + "-" + meaningOf(s.conditions[0]) + ".svg" }

// sweeps returns those that have two or more rates.
func (p *Plan) sweeps() (all []sweep) {
	labelled, scale := "labelled rows (%)", 100.0
	switch p.Draw {
	case bench.Random:
		labelled = "rows labelled at random (%)"
	case bench.PerClass:
		labelled, scale = "labelled rows per class", 1
	}
	for _, meaning := range p.Meanings {
		held, missing := p.reference(meaning), "rows lacking a view (%)"
		if held.PerView {
			missing = "missing from each view (%)"
		}
		all = append(all,
			sweep{"labelled", "Accuracy with " + describeMissing(held), labelled, p.labelSweep(meaning), func(c bench.Condition) float64 { return scale * c.Labelled }},
			sweep{"missing", "Accuracy with " + describeLabelled(held), missing, p.missingSweep(meaning), func(c bench.Condition) float64 { return 100 * c.Missing }})
	}
	return slices.DeleteFunc(all, func(s sweep) bool { return len(s.conditions) < 2 })
}

// figure draws a sweep as the paper's Figures 2 and 3 do: a panel per data set,
// and a line per method.
func (r *Report) figure(s sweep) plot.Figure {
	f := plot.Figure{Title: s.title, Columns: figureColumns}
	for at, set := range r.Sets {
		panel := plot.Panel{Title: set.Name, X: plot.Axis{Label: s.axis}, Y: plot.Axis{Label: "accuracy"}}
		for _, method := range r.Methods {
			line := plot.Series{Name: method}
			for _, c := range s.conditions {
				line.Points = append(line.Points, plot.Point{X: s.position(c), Y: r.mean(cell{at, c, method}, accuracy)})
			}
			panel.Series = append(panel.Series, line)
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}
