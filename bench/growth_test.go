package bench_test

import (
	"flag"
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

var growthLimit = flag.Duration("growth.limit", 8*time.Second, "BenchmarkGrowth gives a method no more rows after a fit that took this long")

const (
	// The rows double from fewestRows to mostRows.
	fewestRows, mostRows = 1_000, 1_024_000
	// fittedSizes is how many of the largest sizes give an exponent. Fixed costs hide it in
	// the smaller ones.
	fittedSizes = 4
)

// A curve is one method's fits to more and more rows.
type curve struct {
	name string
	fits []timedFit
}

type timedFit struct {
	rows              int
	seconds, accuracy float64
	recall            float64 // of the least exact graph
}

// exponent returns b in seconds = a·rowsᵇ, by least squares on the logarithms.
func (c curve) exponent() float64 {
	var x, y []float64
	for _, fit := range c.fits[max(len(c.fits)-fittedSizes, 0):] {
		x, y = append(x, math.Log(float64(fit.rows))), append(y, math.Log(fit.seconds))
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return slope
}

// likeAllPairs returns the paper's loop with the settings that the all-pairs method has.
// Like the paper, it searches the fuzzy features.
func likeAllPairs(search string) engine.Settings {
	return engine.Settings{
		Preset: "paper", Search: search, Iterations: 4, Beta2: new(1.0), Beta3: new(0.04), Power: 1.5, Prior: "labelled",
		Start: "ridge", Donors: "nearest", Loss: "mean", Cliques: "scaled", Alignment: "normalised", UnlabelledGraph: "restricted",
	}
}

// BenchmarkGrowth shows the paper's bottleneck and its removal. It fits the paper's loop with
// all N² distances, and on sparse graphs under each search, to more and more rows. It ends
// with a table of the times, accuracies and fitted exponents, which peers/growth.py draws.
func BenchmarkGrowth(b *testing.B) {
	curves := []curve{{name: "all-pairs"}, {name: "vptree"}, {name: "exact"}, {name: "approx"}}
	for rows := fewestRows; rows <= mostRows; rows *= 2 {
		var split *bench.Split
		for at := range curves {
			c := &curves[at]
			if last := len(c.fits) - 1; last >= 0 && c.fits[last].seconds > growthLimit.Seconds() {
				continue
			}
			smaller := c.fits
			b.Run(fmt.Sprintf("rows=%d/method=%s", rows, c.name), func(b *testing.B) {
				if split == nil {
					split = generate(b, standard(rows))
				}
				c.fits = append(smaller, timeFit(b, c.name, split)) // with -count, the last run stays
			})
		}
	}
	fmt.Print(growthTable(curves))
}

// timeFit runs the all-pairs method, or the engine with the named search.
func timeFit(b *testing.B, method string, split *bench.Split) timedFit {
	fit := timedFit{rows: len(split.Labels), recall: 1}
	var predicted []int
	for b.Loop() {
		var err error
		if method == "all-pairs" {
			predicted, err = bench.Classify(b.Context(), method, split.Views, split.Labels, engine.Options{})
		} else {
			predicted, fit.recall, err = fitSparse(b, method, split)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	fit.seconds, fit.accuracy = b.Elapsed().Seconds()/float64(b.N), split.Score(predicted).Accuracy
	b.ReportMetric(fit.accuracy, "accuracy")
	b.ReportMetric(fit.recall, "recall")
	return fit
}

func fitSparse(b *testing.B, search string, split *bench.Split) (predicted []int, recall float64, err error) {
	result, err := engine.Fit(b.Context(), split.Views, split.Labels, engine.Options{Settings: likeAllPairs(search)})
	if err != nil {
		return nil, 0, err
	}
	recall = 1
	for _, s := range result.Searches {
		recall = min(recall, s.Recall)
	}
	return result.Labels, recall, nil
}
