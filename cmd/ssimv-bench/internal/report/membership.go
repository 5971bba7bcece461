package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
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
	// Sets that fall by less than shallowFall over the data would look flat, so only their
	// centres are marked.
	shallowFall = 0.4
)

// membershipCharts plots the fuzzy sets of a base's most telling features, over a
// histogram of each: a compact base's shared sets, or those of the rules that are shown.
func membershipCharts(data *dataset.Data, p *phrase.Phraser) (charts []chart) {
	for j, f := range p.Base.Features {
		if len(charts) == pagePlots {
			break
		}
		sets, numbers := f.Sets, []int(nil)
		if !p.Model.Compact {
			numbers = p.ChooseRules()
		}
		for _, k := range numbers {
			sets = append(sets, p.Base.Rules[k].If[j])
		}
		if f.Category || len(sets) < 2 {
			continue
		}
		values := sampleFeature(data, f)
		across := membershipAxis(sets, values)
		c := chart{Title: p.Features[j], Paths: []path{histogram(values, across)}, Top: "1", Bottom: "0"}
		shallow := !p.Model.Compact && !slices.ContainsFunc(sets, func(set engine.Condition) bool {
			return min(membership(f, set, across.low), membership(f, set, across.high)) < 1-shallowFall
		})
		if shallow {
			c.Title, c.Top, c.Bottom = c.Title+": the rules’ centres", "", ""
		}
		var titles []string
		for at, set := range sets {
			term, title, steps := set.Term, set.Term, ""
			if !p.Model.Compact {
				term = phrase.Word(f, set.Centre)
				title = fmt.Sprintf("rule %d: %s, about %s", numbers[at]+1, term, phrase.Measured(set.Centre, f.Spread))
			}
			switch {
			case p.Model.Compact:
				steps = trapezoid(set.Trapezoid, across)
			case shallow:
				steps = marker(set.Centre, across)
			default:
				steps = gaussian(f, set, across)
			}
			c.Paths, titles = append(c.Paths, path{"set " + termStyle(term), steps, title}), append(titles, title)
		}
		c.Summary = "Fuzzy sets; " + strings.Join(titles, "; ")
		for at, x := range []float64{across.low, across.low + across.half(), across.high} {
			c.Across[at] = phrase.Measured(x, across.half())
		}
		charts = append(charts, c)
	}
	return charts
}

// membershipAxis returns an axis that holds the sorted values and the sets' centres.
func membershipAxis(sets []engine.Condition, values []float64) interval {
	across := interval{sets[0].Centre, sets[0].Centre}
	for _, set := range sets {
		across = across.with(set.Centre)
	}
	if len(values) > 0 {
		across = across.with(values[0]).with(values[len(values)-1])
	}
	return across
}

// membership returns that of x in a Gaussian set.
func membership(f engine.Feature, set engine.Condition, x float64) float64 {
	if f.Clip != nil {
		x = min(max(x, f.Clip[0]), f.Clip[1])
	}
	if x == set.Centre {
		return 1
	}
	sigmas := (f.Curve(x)/2 - f.Curve(set.Centre)/2) / set.Sigma * 2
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
		if x := data.Views[v].At(min(lo+lo/stride%stride, rows-1), f.Column); !math.IsNaN(x) && (f.Transform == nil || !slices.Contains(f.Transform.Sentinels, x)) {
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
func gaussian(f engine.Feature, set engine.Condition, across interval) string {
	below, above := curveReach*set.Sigma, curveReach*set.Sigma
	if t := f.Transform; t != nil && t.Shift > 0 {
		ratio := math.Exp(curveReach * set.Sigma / (f.Mean + t.Shift))
		below, above = (set.Centre+t.Shift)*(1-1/ratio), (set.Centre+t.Shift)*(ratio-1)
	}
	visible := interval{max(set.Centre-below, across.low), min(set.Centre+above, across.high)}
	var curve pen
	for step := range curveSteps + 1 {
		t, end := 1-2*float64(step)/curveSteps, visible.low // half of the steps lie on each side
		if t < 0 {
			t, end = -t, visible.high
		}
		x := (1-t)*set.Centre + t*end
		curve.line(across.share(x), membership(f, set, x))
	}
	return curve.String()
}

func trapezoid(t *engine.Trapezoid, across interval) string {
	var outline pen
	if t.Rise == nil {
		outline.line(0, 1)
	} else {
		outline.line(across.share(t.Rise.From), 0)
		outline.line(across.share(t.Rise.To), 1)
	}
	if t.Fall == nil {
		outline.line(1, 1)
	} else {
		outline.line(across.share(t.Fall.From), 1)
		outline.line(across.share(t.Fall.To), 0)
	}
	return outline.String()
}

func marker(x float64, across interval) string {
	var line pen
	line.line(across.share(x), 0)
	line.line(across.share(x), 1)
	return line.String()
}
