package drift

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// rowsOf returns a view of four features, whose cells cell makes from uniform noise.
func rowsOf(rows int, cell func(row int, noise float64) float64) Rows {
	random, x := rand.New(rand.NewPCG(uint64(rows), 1)), blas.New(rows, 4)
	for at := range x.Data {
		x.Data[at] = cell(at/4, random.Float64())
	}
	return Rows{X: &preprocess.Raw{Matrix: design.FromDense(x)}, Transform: new(preprocess.Transform)}
}

func noise(_ int, noise float64) float64 { return noise }

// moves compares rows with those of a fit, whose first rows have the given labels. The
// others are of class 0.
func moves(fit Rows, labels []int, rows Rows) []Move {
	labels = slices.Concat(labels, make([]int, fit.X.Rows-len(labels)))
	tally := NewTally(NewSample(fit, compute.UpTo(fit.X.Rows)).Profile(labels))
	tally.Add(rows, compute.SamplePlaces(rows.X.Rows, rows.X.Rows))
	return tally.Moves(1)
}

func TestOnlyClearMovesCount(t *testing.T) {
	// strays moves so many rows in a hundred beyond all of the fit's.
	strays := func(percent int) func(int, float64) float64 {
		return func(i int, noise float64) float64 { return noise + 5*float64(max(min(percent-i%100, 1), 0)) }
	}
	for name, c := range map[string]struct {
		labels []int
		rows   Rows
		moved  bool
	}{
		"half of the rows":            {nil, rowsOf(500, strays(50)), true},
		"a few outliers":              {nil, rowsOf(500, strays(15)), false},
		"too few rows to tell":        {nil, rowsOf(2, strays(100)), false},
		"despite a class of one row":  {[]int{1}, rowsOf(500, strays(70)), true},
		"a dozen rows, all far apart": {nil, rowsOf(12, strays(100)), true},
	} {
		if got := moves(rowsOf(1000, noise), c.labels, c.rows); (got != nil) != c.moved {
			t.Errorf("%s: the moves are %+v", name, got)
		}
	}
}

func TestRoundingIsNoMove(t *testing.T) {
	// shares gives rows that sum to total.
	shares := func(rows int, total float64) Rows {
		r := rowsOf(rows, noise)
		for i := range rows {
			row := blas.Row(r.X.Dense, i)
			compute.Scale(row, total/compute.Sum(row))
		}
		return r
	}
	if got := moves(shares(1000, 1), nil, shares(500, 0.999)); got != nil {
		t.Errorf("shares that were rounded down give %+v", got)
	}
	tenth, single := func(int, float64) float64 { return 0.1 }, func(int, float64) float64 { return float64(float32(0.1)) }
	if got := moves(rowsOf(1000, tenth), nil, rowsOf(500, single)); got != nil {
		t.Errorf("single precision gives %+v", got)
	}
}

func TestSentinelsAreMissingCells(t *testing.T) {
	fit, rows := rowsOf(1000, noise), rowsOf(500, noise)
	rows.Transform.Sentinels, rows.Column = [][]float64{nil, {-999}, nil, nil}, []int{1, 0, 2, 3}
	for i := range rows.X.Rows {
		blas.Row(rows.X.Dense, i)[0] = -999
	}
	if got := moves(fit, nil, rows); !slices.Equal(got, []Move{{Feature: 1, Strays: 1, Missing: true}}) {
		t.Errorf("the moves are %+v", got)
	}
}

func TestAFewMovedFeaturesSpoilAView(t *testing.T) {
	p := &Profile{Columns: make([]int, 10)}
	if one, two := p.Doubt([]Move{{0, 0.25, false}}, nil), p.Doubt([]Move{{0, 0.5, false}, {1, 0.5, false}}, nil); one != 0.25 || two != 1 {
		t.Errorf("the doubts are %v and %v", one, two)
	}
}
