package bench_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/blas"
)

func TestRowsAreTheSameInAnyBatch(t *testing.T) {
	s := standard(1000)
	g, err := s.Generator()
	if err != nil {
		t.Fatal(err)
	}
	batch := blas.New(7, s.Features)
	g.Fill(batch, 2, 253)
	if whole := generate(t, s).Views[2].(*mat.Dense).RawMatrix(); fmt.Sprint(batch.Data) != fmt.Sprint(whole.Data[253*s.Features:260*s.Features]) {
		t.Error("a batch differs from the same rows of the whole view")
	}
}

func TestMoreRowsAndViewsExtendTheData(t *testing.T) {
	small, large := complete(t, 50, 2), complete(t, 90, 3)
	if !slices.Equal(small.Labels, large.Labels[:50]) || !mat.Equal(small.Views[1], large.Views[1].Slice(0, 50, 0, 8)) {
		t.Error("the smaller data is not the start of the larger")
	}
}

// The NumPy generator in peers/protocol.py gives a spread of 0.54 to 0.60.
func TestSyntheticSpreadMatchesThePeers(t *testing.T) {
	s := standard(2000)
	s.Missing = 0
	if spread := stat.StdDev(generate(t, s).Views[0].(*mat.Dense).RawMatrix().Data, nil); !near(spread, 0.57, 0.04) {
		t.Errorf("spread %v", spread)
	}
}

func TestSyntheticRefusesBadSizes(t *testing.T) {
	for name, change := range map[string]func(*bench.Synthetic){
		"no rows":                func(s *bench.Synthetic) { s.Rows = 0 },
		"too many rows":          func(s *bench.Synthetic) { s.Rows = 1 << 30 },
		"no features":            func(s *bench.Synthetic) { s.Features = 0 },
		"more classes than rows": func(s *bench.Synthetic) { s.Classes = 101 },
		"one view with gaps":     func(s *bench.Synthetic) { s.Views = 1 },
		"a percentage":           func(s *bench.Synthetic) { s.Labelled = 30 },
	} {
		s := standard(100)
		change(&s)
		if _, err := s.Generator(); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
