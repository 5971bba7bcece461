package scalability

import (
	"strings"
	"testing"
	"time"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

func TestExponents(t *testing.T) {
	var r Results
	for _, n := range []int{10, 100, 1000} {
		at, linear := Point{Sweep: Rows, Data: bench.Synthetic{Rows: n}}, time.Duration(n)*time.Millisecond
		r = append(r,
			Measurement{Point: at, Method: sparse, Time: linear, PeakBytes: uint64(max(n, 100)), Phases: []engine.Phase{{Name: "rules", Time: linear}, {Name: "model"}}},
			Measurement{Point: at, Method: allPairs, Time: linear * time.Duration(n), PeakBytes: uint64(n)})
	}
	r = append(r, Measurement{Point: Point{Sweep: Iterations, Iterations: 2}, Method: sparse, Time: time.Second})
	var got strings.Builder
	if err := r.exponents(true).WriteCSV(&got); err != nil {
		t.Fatal(err)
	}
	want := `sweep,method,cost,exponent,last_step
rows,ssimv,seconds,1.000,1.000
rows,all-pairs,seconds,2.000,2.000
rows,ssimv,peak MiB,0.500,1.000
rows,all-pairs,peak MiB,1.000,1.000
rows,ssimv,seconds in rules,1.000,1.000
`
	if got.String() != want {
		t.Errorf("got\n%s", got.String())
	}
}

func TestRepeatsGiveOneMeasurement(t *testing.T) {
	data := bench.Synthetic{Rows: 60, Views: 2, Features: 3, Classes: 2, Condition: bench.Condition{Labelled: 0.3}}
	plan, fits := Plan{Points: []Point{{Rows, data, 1}}, Repeats: 3}, 0
	got, err := plan.Run(t.Context(), func(string, int) error { fits++; return nil })
	if err != nil || fits != 3 || len(got) != 1 || got[0].Recall != 1 || got[0].Accuracy == 0 {
		t.Errorf("%d fits gave %+v, %v", fits, got, err)
	}
}
