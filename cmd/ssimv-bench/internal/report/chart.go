package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

const (
	// chartSide is the size of the square that paths are drawn in. The page
	// stretches it, and sets the labels as text, which then stays legible.
	chartSide = 400
	// pageIterations is the most iterations that are plotted.
	pageIterations = 20
)

// A chart is some paths, with labels along its axes.
type chart struct {
	Title, Summary string // the summary is for those who cannot see it
	Paths          []path
	Across         [3]string // left, middle and right
	Top, Bottom    string
}

type path struct{ Style, Steps, Title string }

// A pen writes the steps of a path from shares of the chart's width and height.
type pen struct{ strings.Builder }

func (p *pen) to(command byte, x, y float64) {
	fmt.Fprintf(p, "%c%.0f %.0f", command, chartSide*x, chartSide*(1-y))
}

func (p *pen) line(x, y float64) {
	if p.Len() == 0 {
		p.to('M', x, y)
	} else {
		p.to('L', x, y)
	}
}

// dot draws a line of no length, whose round ends make a dot.
func (p *pen) dot(x, y float64) {
	p.to('M', x, y)
	p.WriteString("h0")
}

// An interval is the range of an axis. Halving keeps its arithmetic finite.
type interval struct{ low, high float64 }

func (s interval) with(x float64) interval { return interval{min(s.low, x), max(s.high, x)} }

func (s interval) half() float64 { return s.high/2 - s.low/2 }

func (s interval) share(x float64) float64 {
	if s.half() == 0 {
		return 0.5
	}
	return (x/2 - s.low/2) / s.half()
}

// length writes a share as a CSS percentage's number.
func length(share float64) string { return strconv.FormatFloat(100*share, 'f', 1, 64) }

// levels are the words for fuzzy sets, ascending.
var levels = []string{"Very low", "Low", "Medium", "High", "Very high"}

// termStyle returns the CSS class of a term: that of the level that it ends in, if any.
func termStyle(term string) string {
	for _, word := range levels {
		if strings.HasSuffix(term, word) {
			return strings.ToLower(strings.ReplaceAll(word, " ", "-"))
		}
	}
	return "category"
}

type numberedIteration struct {
	Number int
	engine.Iteration
}

// thinHistory picks evenly spaced iterations, the first and the last included.
func thinHistory(history []engine.Iteration) (picked []numberedIteration) {
	n := min(len(history), pageIterations)
	for i := range n {
		at := i * (len(history) - 1) / max(n-1, 1)
		picked = append(picked, numberedIteration{at + 1, history[at]})
	}
	return picked
}

func historyChart(title string, history []numberedIteration, value func(engine.Iteration) float64) chart {
	last := history[len(history)-1]
	across, up := interval{1, float64(last.Number)}, interval{} // the vertical axis includes 0
	for _, it := range history {
		up = up.with(value(it.Iteration))
	}
	var line, dots pen
	for _, it := range history {
		x, y := across.share(float64(it.Number)), up.share(value(it.Iteration))
		line.line(x, y)
		dots.dot(x, y)
	}
	return chart{
		Title:   title,
		Summary: fmt.Sprintf("%s goes from %s to %s in %s", title, phrase.Number(value(history[0].Iteration)), phrase.Number(value(last.Iteration)), phrase.Counted(last.Number, "iteration")),
		Paths:   []path{{Style: "trend", Steps: line.String()}, {Style: "trend dots", Steps: dots.String()}},
		Across:  [3]string{"1", "iteration", strconv.Itoa(last.Number)},
		Top:     phrase.Number(up.high), Bottom: phrase.Number(up.low),
	}
}
