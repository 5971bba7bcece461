package preprocess

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// A cell gives the value in row i and column j.
type cell func(r *rand.Rand, i, j int) float64

func drawn(rows, cols int, value cell) Input {
	x, r := blas.New(rows, cols), rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	for at := range x.Data {
		x.Data[at] = value(r, at/cols, at%cols)
	}
	return Input{X: x}
}

func prepared(t testing.TB, inputs ...Input) (*Data, []string) {
	t.Helper()
	var log trace.Log
	d, err := New(compute.NewPool(t.Context(), 0), &log, inputs, "auto")
	if err != nil {
		t.Fatal(err)
	}
	return d, log.Warnings
}

func chosen(t *testing.T, in Input) *Transform {
	d, _ := prepared(t, in)
	return &d.Views[0].Transform
}

func normal(r *rand.Rand, _, _ int) float64    { return r.NormFloat64() }
func logNormal(r *rand.Rand, _, _ int) float64 { return 1e5 * math.Exp(2*r.NormFloat64()) }

func constant(v float64) cell { return func(*rand.Rand, int, int) float64 { return v } }

// mixed draws from rare with the given chance, and else from usual.
func mixed(chance float64, rare, usual cell) cell {
	return func(r *rand.Rand, i, j int) float64 {
		if r.Float64() < chance {
			return rare(r, i, j)
		}
		return usual(r, i, j)
	}
}

// kept makes missing the values that keep refuses.
func kept(value cell, keep func(r *rand.Rand, v float64) bool) cell {
	return func(r *rand.Rand, i, j int) float64 {
		if v := value(r, i, j); keep(r, v) {
			return v
		}
		return math.NaN()
	}
}

func TestSentinels(t *testing.T) {
	binary := mixed(0.3, constant(1), constant(0))
	for name, c := range map[string]struct {
		value cell
		want  []float64
	}{
		"rare":           {mixed(0.002, constant(-999), normal), []float64{-999}},
		"common":         {mixed(0.3, constant(-7777), normal), []float64{-7777}},
		"two on a side":  {mixed(0.02, constant(9999), mixed(0.02, constant(99), binary)), []float64{99, 9999}},
		"opposite tails": {mixed(0.01, constant(-88888888), logNormal), []float64{-88888888}},
		"among incomes":  {mixed(0.01, constant(-99), logNormal), []float64{-99}},
		"rare ones":      {mixed(0.01, constant(1), constant(0)), nil},
		"rare counts":    {mixed(0.01, constant(20), binary), nil},
		"zeros":          {mixed(0.1, constant(0), func(r *rand.Rand, _, _ int) float64 { return 100 + r.Float64() }), nil},
		"saturated":      {func(r *rand.Rand, _, _ int) float64 { return min(math.Round(60+30*r.NormFloat64()), 99) }, nil},
		"heavy tails":    {logNormal, nil},
	} {
		d, warnings := prepared(t, drawn(600, 8, c.value))
		if got := d.Views[0].Transform.SentinelValues(); !slices.Equal(got, c.want) {
			t.Errorf("%s: the sentinels are %v; want %v", name, got, c.want)
		}
		for _, v := range c.want {
			if !strings.Contains(strings.Join(warnings, "\n"), fmt.Sprintf("replacing %.0f with NaN", v)) {
				t.Errorf("%s: no warning names %v: %q", name, v, warnings)
			}
		}
	}
}

func TestARowOfSentinelsLacksItsView(t *testing.T) {
	spoiled := drawn(100, 3, func(r *rand.Rand, i, j int) float64 {
		if i%40 == 7 {
			return -999
		}
		return r.NormFloat64()
	})
	if d, _ := prepared(t, spoiled, drawn(100, 2, normal)); !slices.Equal(d.Views[0].Missing, []int32{7, 47, 87}) {
		t.Errorf("the missing rows are %v", d.Views[0].Missing)
	}
}

func TestWildCellsFlattenNothingAndRareOnesSurvive(t *testing.T) {
	d, _ := prepared(t, drawn(1000, 4, func(r *rand.Rand, i, j int) float64 {
		switch {
		case j == 0 && i < 3:
			return 1e9 * r.NormFloat64()
		case j == 0:
			return r.NormFloat64()
		case j == 3:
			return logNormal(r, i, j)
		case i < 3 || j == 2 && i < 15:
			return 1
		}
		return 0
	}))
	v := d.Views[0]
	z := v.ObservedRows()
	column := func(j int) []float64 { return mat.Col(nil, j, mat.NewDense(z.Rows, z.Cols, z.Data)) }
	if sd := stat.StdDev(column(0)[3:], nil); sd < 0.85 {
		t.Errorf("three wild cells leave the rest a spread of %v", sd)
	}
	for j := 1; j <= 2; j++ {
		if one := v.Transform.Original(j, column(j)[0]); math.Abs(one-1) > 1e-9 || v.Transform.Logged(j) {
			t.Errorf("feature %d: a rare 1 is read as %v", j, one)
		}
	}
	if skew := skewness(column(3)); math.Abs(skew) > 0.2 {
		t.Errorf("a log-normal feature keeps a skewness of %v", skew)
	}
}

func TestARestingFeatureKeepsItsTailButNoWildCell(t *testing.T) {
	tr := chosen(t, drawn(2000, 1, func(r *rand.Rand, i, _ int) float64 {
		switch {
		case i == 0:
			return 1e9
		case i <= 8:
			return math.Pow(2, float64(i+1))
		}
		return math.Round(r.NormFloat64() / 1.5)
	}))
	if tr.High[0] < 512 || tr.High[0] > 1e4 {
		t.Errorf("values are clipped at %v", tr.High[0])
	}
}

func TestFillsFollowTheEvidence(t *testing.T) {
	above := func(limit float64) func(*rand.Rand, float64) bool {
		return func(_ *rand.Rand, v float64) bool { return v > limit }
	}
	byChance := func(r *rand.Rand, _ float64) bool { return r.Float64() < 0.7 }
	intensities := func(r *rand.Rand, _, j int) float64 { return math.Exp(10 + float64(j)/10 + r.NormFloat64()) }
	for name, c := range map[string]struct {
		value cell
		side  float64
	}{
		"normal, cut below":     {kept(normal, above(-0.5)), -1},
		"normal, cut above":     {kept(normal, func(_ *rand.Rand, v float64) bool { return v < 0.5 }), 1},
		"log-normal, most cut":  {kept(logNormal, above(3e5)), -1},
		"a blurred limit":       {kept(intensities, func(r *rand.Rand, v float64) bool { return math.Log(v)+r.NormFloat64() > 11 }), -1},
		"normal by chance":      {kept(normal, byChance), 0},
		"log-normal by chance":  {kept(intensities, byChance), 0},
		"uniform by chance":     {kept(func(r *rand.Rand, _, _ int) float64 { return r.Float64() }, byChance), 0},
		"exponential by chance": {kept(func(r *rand.Rand, _, _ int) float64 { return r.ExpFloat64() - 1 }, byChance), 0},
		"ratings by chance":     {kept(func(r *rand.Rand, _, _ int) float64 { return float64(r.IntN(3) * r.IntN(3)) }, byChance), 0},
	} {
		tr := chosen(t, drawn(400, 30, c.value))
		if (tr.Fill != nil) != (c.side != 0) {
			t.Errorf("%s: filled is %v", name, tr.Fill != nil)
			continue
		}
		for j, fill := range tr.Fill {
			if fill == nil || (*fill-tr.Original(j, 0))*c.side <= 0 {
				t.Errorf("%s: feature %d is not filled on side %v", name, j, c.side)
			}
		}
	}
}

func TestSizeFactorsNeedClearEvidence(t *testing.T) {
	counts := func(base float64, depth func(i, j int) float64) cell {
		return func(r *rand.Rand, i, j int) float64 {
			return math.Round(base * depth(i, j) * math.Exp(r.NormFloat64()/2))
		}
	}
	byRow := func(i, _ int) float64 { return float64(1 + i%10) }
	for name, c := range map[string]struct {
		value cell
		want  bool
	}{
		"depths":       {counts(20, byRow), true},
		"one depth":    {counts(100, func(int, int) float64 { return 1 }), false},
		"small scores": {counts(0.5, byRow), false},
		"half follow":  {counts(20, func(i, j int) float64 { return math.Pow(byRow(i, j), float64(j%2*3)) }), false},
	} {
		if got := chosen(t, drawn(300, 40, c.value)).Sized(); got != c.want {
			t.Errorf("%s: sized is %v", name, got)
		}
	}
}

func TestStorage(t *testing.T) {
	ones := mixed(0.05, constant(1), constant(0))
	categories := drawn(100, 60, ones)
	for j := range 60 {
		categories.Features = append(categories.Features, fmt.Sprint("town=", j))
	}
	for name, c := range map[string]struct {
		in            Input
		sparse, words bool
	}{
		"words":      {drawn(100, 60, ones), true, true},
		"categories": {categories, false, false},
		"narrow":     {drawn(100, 20, ones), false, false},
		"pixels":     {drawn(100, 300, mixed(0.5, constant(1), constant(0))), false, false},
		"signed":     {drawn(100, 300, mixed(0.05, normal, constant(0))), true, false},
	} {
		if tr := chosen(t, c.in); tr.Sparse != c.sparse || tr.Words() != c.words {
			t.Errorf("%s: sparse is %v, and words %v", name, tr.Sparse, tr.Words())
		}
	}
}

func TestWordsAreWeightedByTheirFormula(t *testing.T) {
	in := drawn(4, 3, func(_ *rand.Rand, i, j int) float64 {
		return [][]float64{{3, 1, 0}, {0, 2, 0}, {0, 0, 0}, {0, 1, 5}}[i][j]
	})
	in.Choices.Words = On
	d, _ := prepared(t, in)
	z := d.Views[0].ObservedRows()
	scaled, variance := mat.NewDense(4, 3, z.Data), 0.0
	for j := range 3 {
		variance += stat.PopVariance(mat.Col(nil, j, scaled), nil)
	}
	ratio := math.Log(4) * math.Log(1+5.0/2) / (math.Log(2) * math.Log(1+5.0/4))
	length := func(i int) float64 { return mat.Norm(scaled.RowView(i), 2) }
	if math.Abs(scaled.At(0, 0)/scaled.At(0, 1)-ratio) > 1e-12 || math.Abs(length(0)-length(1)) > 1e-12 || length(2) != 0 || math.Abs(variance-ViewVariance) > 1e-12 {
		t.Errorf("the rows are %v, with a variance of %v", z.Data, variance)
	}
}

func TestSparseDesignMatchesTheRows(t *testing.T) {
	words, plain := drawn(50, 60, mixed(0.1, constant(2), constant(0))), drawn(50, 3, normal)
	fillNaN(blas.Row(words.X, 4))
	fillNaN(blas.Row(plain.X, 9))
	d, _ := prepared(t, plain, words)
	rows := []int32{9, 0, 4, 30}
	want := d.Views.Extended(new(compute.Buffer), rows)
	for at := range rows {
		compute.Scale(blas.Row(want, at)[1:4], 2)
		compute.Scale(blas.Row(want, at)[4:], 0.5)
	}
	if got := d.Views.Design(nil, rows, []float64{2, 0.5}); !got.IsSparse() || !slices.Equal(got.ToDense().Data, want.Data) {
		t.Errorf("the design is %+v", got)
	}
}

func BenchmarkNew(b *testing.B) {
	for name, in := range map[string]Input{
		"plain":  drawn(300_000, 96, normal),
		"logged": drawn(300_000, 96, logNormal),
		"wide":   drawn(500, 50_000, normal),
		"words":  drawn(2708, 9500, mixed(0.01, constant(1), constant(0))),
	} {
		for _, kind := range []string{"zscore", "auto"} {
			b.Run(name+"/"+kind, func(b *testing.B) {
				for b.Loop() {
					if _, err := New(compute.NewPool(b.Context(), 1), new(trace.Log), []Input{in}, kind); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
