package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// pagePlots is the number of features per base whose fuzzy sets are plotted.
	pagePlots = 3
	// curveSteps segments make a Gaussian look smooth out to curveReach sigmas.
	curveSteps, curveReach = 32, 3.5
	// histogramBins bins show the shape of histogramRows rows.
	histogramBins, histogramRows = 24, 5000
	// outlyingShare of the values at each end are left off a plot.
	outlyingShare = 0.005
	// Sets that fall by less than shallowFall look flat on an axis from 0, and by
	// less than leastFall are flat.
	shallowFall, leastFall = 0.4, 1e-6
)

// membershipCharts plots the fuzzy sets of the rules that are shown, for a base's
// most telling features, over a histogram of each.
func membershipCharts(data *dataset.Data, p *phraser) (charts []chart) {
	rules := p.chooseRules()
	for j, f := range first(p.base.Features, pagePlots) {
		var sets []engine.Condition
		for _, k := range rules {
			sets = append(sets, p.base.Rules[k].If[j])
		}
		values := sampleFeature(data, f)
		across, up := membershipAxes(sets, values)
		c := chart{Title: p.features[j], Paths: []path{histogram(values, across)}, Top: "1", Bottom: measured(up.low, up.half())}
		var titles []string
		for at, set := range sets {
			titles = append(titles, fmt.Sprintf("rule %d: %s, about %s", rules[at]+1, set.Term, measured(set.Centre, f.Spread)))
			c.Paths = append(c.Paths, path{"set " + termStyle(set.Term), gaussian(set, across, up), titles[at]})
		}
		c.Summary = "Membership functions; " + strings.Join(titles, "; ")
		for at, x := range []float64{across.low, across.low + across.half(), across.high} {
			c.Across[at] = measured(x, across.half())
		}
		charts = append(charts, c)
	}
	return charts
}

// membershipAxes returns axes that hold the sorted values and the sets' centres.
// Sets that barely fall over that range are shown from a round level above 0.
func membershipAxes(sets []engine.Condition, values []float64) (across, up interval) {
	across = interval{sets[0].Centre, sets[0].Centre}
	for _, set := range sets {
		across = across.with(set.Centre)
	}
	if len(values) > 0 {
		across = across.with(values[0]).with(values[len(values)-1])
	}
	fall := leastFall
	for _, set := range sets {
		fall = max(fall, 1-membership(set, across.low), 1-membership(set, across.high))
	}
	if fall > shallowFall {
		return across, interval{0, 1}
	}
	unit := math.Pow(10, math.Floor(math.Log10(fall)))
	return across, interval{1 - unit*math.Ceil(fall/unit), 1}
}

func membership(set engine.Condition, x float64) float64 {
	if x == set.Centre {
		return 1
	}
	sigmas := (x/2 - set.Centre/2) / set.Sigma * 2
	return math.Exp(-sigmas * sigmas / 2)
}

// sampleFeature returns some of a feature's values, sorted, without the outliers.
func sampleFeature(data *dataset.Data, f engine.Feature) (values []float64) {
	v := slices.IndexFunc(data.Views, func(v dataset.View) bool { return v.Name == f.View })
	if v < 0 {
		return nil
	}
	rows := data.Rows()
	stride := (rows + histogramRows - 1) / histogramRows
	for lo := 0; lo < rows; lo += stride {
		// Moving the place within each stretch keeps periodic rows from fooling it.
		if x := data.Views[v].X.At(min(lo+lo/stride%stride, rows-1), f.Column); !math.IsNaN(x) {
			values = append(values, x)
		}
	}
	slices.Sort(values)
	cut := int(outlyingShare * float64(len(values)))
	return values[cut : len(values)-cut]
}

func histogram(values []float64, across interval) path {
	const tallest = 0.6 // of the chart, to stay clear of the peaks of the sets
	var counts [histogramBins]float64
	for _, x := range values {
		counts[min(int(across.share(x)*histogramBins), histogramBins-1)]++
	}
	var outline pen
	outline.line(0, 0)
	most := max(slices.Max(counts[:]), 1)
	for bin, count := range counts {
		outline.line(float64(bin)/histogramBins, tallest*count/most)
		outline.line(float64(bin+1)/histogramBins, tallest*count/most)
	}
	outline.line(1, 0)
	return path{Style: "rows", Steps: outline.String()}
}

// gaussian spends its points where the set rises from 0, however narrow it is.
func gaussian(set engine.Condition, across, up interval) string {
	visible := interval{max(set.Centre-curveReach*set.Sigma, across.low), min(set.Centre+curveReach*set.Sigma, across.high)}
	var curve pen
	for step := range curveSteps + 1 {
		t := float64(step) / curveSteps
		x := (1-t)*visible.low + t*visible.high
		curve.line(across.share(x), up.share(membership(set, x)))
	}
	return curve.String()
}
