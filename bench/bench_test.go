package bench_test

import (
	"fmt"
	"testing"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

// allPairsRows is the largest size at which the all-pairs baseline takes seconds,
// not minutes.
const allPairsRows = 20_000

// A contender is a method with options. All use four rules unless they say otherwise.
type contender struct {
	name, method string
	options      engine.Options
}

var (
	fourRules = engine.Settings{Rules: 4}
	ssimv     = contender{"ssimv", "ssimv", engine.Options{Settings: fourRules}}
	allPairs  = contender{"all-pairs", "all-pairs", engine.Options{Settings: fourRules}}
	spreading = contender{"label-spreading", "label-spreading", engine.Options{}}
)

// standard is the data of the speed figures: 1% labels, and half the rows lacking a view.
func standard(rows int) bench.Synthetic {
	return bench.Synthetic{Rows: rows, Views: 3, Features: 32, Classes: 10, Condition: bench.Condition{Labelled: 0.01, Missing: 0.5}}
}

// race times the contenders on the same data, and reports accuracy beside time.
// Compare them with: benchstat -col /method.
func race(b *testing.B, data bench.Synthetic, contenders ...contender) {
	split := generate(b, data)
	for _, c := range contenders {
		b.Run("method="+c.name, func(b *testing.B) {
			b.ReportAllocs()
			var predicted []int
			var err error
			for b.Loop() {
				if predicted, err = bench.Classify(b.Context(), c.method, split.Views, split.Labels, c.options); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(split.Score(predicted).Accuracy, "accuracy")
		})
	}
}

func BenchmarkRows(b *testing.B) {
	for _, rows := range []int{5_000, 20_000, 100_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			contenders := []contender{
				ssimv,
				{"exact", "ssimv", engine.Options{Settings: fourRules, Exact: true}},
				{"one-thread", "ssimv", engine.Options{Settings: fourRules, Threads: 1}},
				{"auto-rules", "ssimv", engine.Options{}},
				spreading,
			}
			if rows <= allPairsRows {
				contenders = append(contenders, allPairs)
			}
			race(b, standard(rows), contenders...)
		})
	}
}

func BenchmarkMillion(b *testing.B) {
	if testing.Short() {
		b.Skip("it takes about a minute and several GiB")
	}
	race(b, standard(1_000_000), ssimv)
}

func BenchmarkViews(b *testing.B) {
	for _, views := range []int{2, 6, 12} {
		b.Run(fmt.Sprint("views=", views), func(b *testing.B) {
			data := standard(20_000)
			data.Views = views
			race(b, data, ssimv, spreading)
		})
	}
}

func BenchmarkClasses(b *testing.B) {
	for _, classes := range []int{2, 100} {
		b.Run(fmt.Sprint("classes=", classes), func(b *testing.B) {
			data := standard(20_000)
			data.Classes = classes
			race(b, data, ssimv, spreading)
		})
	}
}

func BenchmarkIterations(b *testing.B) {
	for _, iterations := range []int{1, 8} {
		b.Run(fmt.Sprint("iterations=", iterations), func(b *testing.B) {
			sparse, dense := ssimv, allPairs
			sparse.options.Iterations, dense.options.Iterations = iterations, iterations
			race(b, standard(5_000), sparse, dense)
		})
	}
}

func BenchmarkGenerate(b *testing.B) {
	for b.Loop() {
		generate(b, standard(100_000))
	}
}
