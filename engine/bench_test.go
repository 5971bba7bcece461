package engine

import (
	"fmt"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
)

// BenchmarkPhase times each phase of a fit with 3 views of 32 features, 10
// classes and 4 rules. An update leaves a state that would make a repeat of it
// cheaper, so the phases are timed within whole fits, and reported per fit.
func BenchmarkPhase(b *testing.B) {
	for _, rows := range []int{2000, 20000} {
		d := newToy(rows, 10, 0.3, 32, 32, 32)
		for _, name := range []string{
			trace.Scaling, trace.Donors, trace.Rules, trace.Start, trace.LabelGraph, trace.Weights,
			trace.ViewGraphs, trace.Consequents, trace.Imputation, trace.Labels, trace.Model,
		} {
			b.Run(fmt.Sprintf("rows=%d/phase=%s", rows, name), func(b *testing.B) {
				var spent float64
				for b.Loop() {
					for _, phase := range d.fit(b, Options{Settings: Settings{Rules: 4}}).Phases {
						if phase.Name == name {
							spent += float64(phase.Time.Nanoseconds())
						}
					}
				}
				b.ReportMetric(spent/float64(b.N), "ns/op")
			})
		}
	}
}
