package scalability

import (
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/plot"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/tabular"
)

// FileNames are the files that [Results.Write] writes, in its order.
var FileNames = []string{"phases.csv", "exponents.csv", "phases.svg", "scale.svg", "scale.csv"}

// Results are the measurements of a plan, in its order.
type Results []Measurement

// A quantity is one number of a measurement. Costs are drawn on log axes, and
// have an exponent.
type quantity struct {
	column, label string
	decimals      int
	cost          bool
	of            func(Measurement) float64
}

var quantities = []quantity{
	{"seconds", "seconds", 4, true, func(m Measurement) float64 { return m.Time.Seconds() }},
	{"peak_mib", "peak MiB", 1, true, func(m Measurement) float64 { return float64(m.PeakBytes) / (1 << 20) }},
	{"recall", "recall", 4, false, func(m Measurement) float64 { return m.Recall }},
	{"accuracy", "accuracy", 4, false, func(m Measurement) float64 { return m.Accuracy }},
}

var keyColumns = []string{"sweep", "method", Rows, Views, Iterations}

func (m Measurement) key() []string {
	return []string{m.Sweep, m.Method, strconv.Itoa(m.Data.Rows), strconv.Itoa(m.Data.Views), strconv.Itoa(m.Iterations)}
}

// size returns the size that the measurement's sweep varies.
func (m Measurement) size() float64 {
	switch m.Sweep {
	case Rows:
		return float64(m.Data.Rows)
	case Views:
		return float64(m.Data.Views)
	}
	return float64(m.Iterations)
}

// Write adds the tables and plots to a set of outputs.
func (r Results) Write(set *output.Set) error {
	for i, write := range []func(io.Writer) error{
		r.phaseTable().WriteCSV, r.exponents(true).WriteCSV, r.phaseFigure().WriteSVG, r.figure().WriteSVG,
		r.table(func(q quantity) string { return q.column }).WriteCSV,
	} {
		if err := set.Write(FileNames[i], write); err != nil {
			return err
		}
	}
	return nil
}

// Headline returns the measurements and the exponents of their totals, as Markdown.
func (r Results) Headline() string {
	return r.table(func(q quantity) string { return q.label }).Markdown() + "\n" + r.exponents(false).Markdown()
}

func (r Results) table(heading func(quantity) string) *tabular.Table {
	columns := slices.Clone(keyColumns)
	for _, q := range quantities {
		columns = append(columns, heading(q))
	}
	t := tabular.New(columns...)
	for _, m := range r {
		row := m.key()
		for _, q := range quantities {
			row = append(row, tabular.Fixed(q.of(m), q.decimals))
		}
		t.Add(row...)
	}
	return t
}

func (r Results) phaseTable() *tabular.Table {
	t := tabular.New(slices.Concat(keyColumns, []string{"phase", "seconds"})...)
	for _, m := range r {
		for _, phase := range m.Phases {
			t.Add(append(m.key(), phase.Name, tabular.Fixed(phase.Time.Seconds(), 6))...)
		}
	}
	return t
}

func (r Results) sweeps() (names []string) {
	for _, m := range r {
		names = append(names, m.Sweep)
	}
	return slices.Compact(names)
}

// byMethod returns a line for each method in a sweep.
func (r Results) byMethod(sweep string, q quantity) (lines []plot.Series) {
	for _, m := range r {
		if m.Sweep == sweep {
			lines = extend(lines, m.Method, plot.Point{X: m.size(), Y: q.of(m)})
		}
	}
	return lines
}

// byPhase returns a line for the seconds of each phase in a sweep.
func (r Results) byPhase(sweep string) (lines []plot.Series) {
	for _, m := range r {
		for _, phase := range m.Phases {
			if m.Sweep == sweep {
				lines = extend(lines, phase.Name, plot.Point{X: m.size(), Y: phase.Time.Seconds()})
			}
		}
	}
	return lines
}

func extend(lines []plot.Series, name string, p plot.Point) []plot.Series {
	at := slices.IndexFunc(lines, func(s plot.Series) bool { return s.Name == name })
	if at < 0 {
		return append(lines, plot.Series{Name: name, Points: []plot.Point{p}})
	}
	lines[at].Points = append(lines[at].Points, p)
	return lines
}

func (r Results) exponents(phases bool) *tabular.Table {
	t := tabular.New("sweep", "method", "cost", "exponent", "last_step")
	add := func(sweep, method, cost string, line plot.Series) {
		if e := exponent(line.Points); !math.IsNaN(e) {
			// Fixed costs flatten the fit at small sizes, and weigh least on the last step.
			t.Add(sweep, method, cost, tabular.Fixed(e, 3), tabular.Fixed(exponent(line.Points[len(line.Points)-2:]), 3))
		}
	}
	for _, sweep := range r.sweeps() {
		for _, q := range quantities {
			for _, line := range r.byMethod(sweep, q) {
				if q.cost {
					add(sweep, line.Name, q.label, line)
				}
			}
		}
		for _, line := range r.byPhase(sweep) {
			if phases {
				add(sweep, sparse, "seconds in "+line.Name, line)
			}
		}
	}
	return t
}

// exponent returns the e of y = c·xᵉ by least squares on the logarithms, or NaN
// if there are not two sizes.
func exponent(points []plot.Point) float64 {
	var x, y []float64
	for _, p := range points {
		if p.Y > 0 { // a coarse clock can give 0
			x, y = append(x, math.Log(p.X)), append(y, math.Log(p.Y))
		}
	}
	if len(x) == 0 || slices.Min(x) == slices.Max(x) {
		return math.NaN()
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return slope
}

// figure has a row of panels for each sweep, and a column for each quantity.
func (r Results) figure() plot.Figure {
	f := plot.Figure{Title: "Cost and quality of a fit on synthetic data", Columns: len(quantities)}
	for _, sweep := range r.sweeps() {
		for _, q := range quantities {
			panel := plot.Panel{Title: q.label, X: plot.Axis{Label: sweep, Log: true}, Y: plot.Axis{Label: q.label, Log: q.cost}, Series: r.byMethod(sweep, q)}
			if e := exponent(panel.Series[0].Points); q.cost && !math.IsNaN(e) {
				panel.Title += ": " + sparse + " exponent " + tabular.Fixed(e, 2)
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	return f
}

func (r Results) phaseFigure() plot.Figure {
	f := plot.Figure{Title: "Time in each phase of a fit", Columns: len(r.sweeps())}
	for _, sweep := range r.sweeps() {
		f.Panels = append(f.Panels, plot.Panel{Title: "by " + sweep, X: plot.Axis{Label: sweep, Log: true}, Y: plot.Axis{Label: "seconds", Log: true}, Series: r.byPhase(sweep)})
	}
	return f
}
