package study

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/engine"
)

func smallPlan() Plan {
	return Plan{Labelled: []float64{0.3}, Missing: []float64{0.5}, Meanings: []string{OfRows}, Methods: []string{"ssimv", "label-spreading"}, Repeats: 2}
}

func TestSweepsCrossAtTheReference(t *testing.T) {
	p := smallPlan()
	p.Labelled, p.Missing = []float64{0.1, 0.2, 0.3}, []float64{0.2, 0.4, 0.6}
	var got []string
	for _, c := range p.conditions() {
		got = append(got, strings.Join(conditionKey(c), " "))
	}
	if want := []string{"rows 0.1 0.4", "rows 0.2 0.4", "rows 0.3 0.4", "rows 0.3 0.2", "rows 0.3 0.6"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestPending(t *testing.T) {
	p := smallPlan()
	p.Sets = make([]Set, 3)
	if got := p.Pending(journal.Shard{Index: 2, Count: 3}, []Outcome{{Index: 4}}); !slices.Equal(got, []int{1, 7, 10}) {
		t.Errorf("got %v", got)
	}
}

func TestReportArithmetic(t *testing.T) {
	p := smallPlan()
	p.Sets, p.Diagnostics, p.Oracle = []Set{{Name: "a"}}, true, 5
	outcomes := []Outcome{
		{Index: 5, Diagnosis: &bench.Diagnosis{Inside: 0.8, HeldOut: 0.6, Gaps: []float64{-0.1, 0.2}}},
		{Index: 4, Diagnosis: &bench.Diagnosis{Inside: 0.9, HeldOut: 0.8, Gaps: []float64{0.1, 0.2}, Calibrated: true, Cells: 1, Imputed: 0.5, MeanImputed: 1}},
	}
	for i, right := range []float64{0.9, 0.7, 0.6, 0.6} {
		outcomes = append(outcomes, Outcome{Index: i, Trial: bench.Trial{Score: bench.Score{Accuracy: right, MacroF1: right / 2}, Seconds: 3}})
	}
	outcomes[2].FitSeconds, outcomes[2].Oracle = 1, &bench.Oracle{Score: bench.Score{Accuracy: 1, MacroF1: 0.5}, Setting: "beta1=2", Tried: 4}
	r, err := NewReport(&p, outcomes)
	if err != nil {
		t.Fatal(err)
	}
	for want, write := range map[string]func(io.Writer) error{
		"a,rows,0.3,0.5,ssimv,2,0.800000,0.141421,0.400000,0.070711\n":                              r.writeSummary,
		"a,rows,0.3,0.5,ssimv,2,0.700000,0.350000\n":                                                r.writeTrials,
		"a,rows,0.3,0.5,0.850000,0.700000,0.300000,0.200000,0.500000,0.500000,1.000000\n":           r.writeDiagnostics,
		"rows,0.3,0.5,repeats,2,2.000000,0.1573,label-spreading,2.000000,1.414214,0.1573,0.05,no\n": r.writeRanks,
		"| a    | 0.8000 ± 0.1414 | 0.6000 ± 0.0000 |\n":                                            r.writeMarkdown,
		"| a    | 0.8500 ± 0.2121 | 0.6000 ± 0.0000 |\n":                                            r.writeMarkdown,
		"setting\na,rows,0.3,0.5,ssimv,1,1.000000,0.500000,4,beta1=2\n":                             r.writeOracle,
		"| ssimv           | 0.800 | 0.800 | 0.850  | 1.0  | 2.000   | 3.000           |\n":         r.writeComparison,
	} {
		var got strings.Builder
		if err := write(&got); err != nil || !strings.Contains(got.String(), want) {
			t.Errorf("want %q in\n%s%v", want, got.String(), err)
		}
	}
	for _, bad := range [][]Outcome{outcomes[1:], append(outcomes[1:], Outcome{Index: 5}), append(outcomes[:6:6], Outcome{Index: 6})} {
		if _, err := NewReport(&p, bad); err == nil {
			t.Errorf("no error for %v", bad)
		}
	}
}

func TestRunStopsWhenRecordingFails(t *testing.T) {
	s, x := Study{Plan: smallPlan()}, mat.NewDense(8, 1, []float64{1, 2, 3, 4, 5, 6, 7, 8})
	if _, err := s.Add("a", bench.Data{Views: []*mat.Dense{x, x}, Labels: []int{0, 0, 0, 0, 1, 1, 1, 1}}, engine.Options{Names: engine.Names{Classes: []string{"x", "y"}}}); err != nil {
		t.Fatal(err)
	}
	full, calls := errors.New("the disk is full"), 0
	err := s.Run(t.Context(), s.Pending(journal.Whole, nil), 2, 2, func(Outcome) error { calls++; return full })
	if err != full || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}
