package report

import (
	"fmt"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

// calibrationChart plots how often held-out rows were of the second class against the probability
// that they got of it. It returns nil if the estimate has no such points.
func calibrationChart(e *engine.Estimate, classes []string) *chart {
	if e == nil || len(e.Calibration) == 0 {
		return nil
	}
	var diagonal, intervals, dots pen
	var points []string
	diagonal.line(0, 0)
	diagonal.line(1, 1)
	for _, bin := range e.Calibration {
		intervals.to('M', bin.Predicted, bin.Observed.Low)
		intervals.to('L', bin.Predicted, bin.Observed.High)
		dots.dot(bin.Predicted, bin.Observed.Value)
		points = append(points, fmt.Sprintf("%.2f at %.2f", bin.Observed.Value, bin.Predicted))
	}
	return &chart{
		Title:   "Share of held-out rows that are " + phrase.Name(classes[1]),
		Summary: "The share at each probability is " + strings.Join(points, ", "),
		Paths:   []path{{Style: "ideal", Steps: diagonal.String()}, {Style: "trend whiskers", Steps: intervals.String()}, {Style: "trend dots", Steps: dots.String()}},
		Across:  [3]string{"0", "probability given", "1"},
		Top:     "1", Bottom: "0",
	}
}
