package selftrain

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A reference is one run of the loop on dense matrices, as docs/method.md states it. It
// knows only that run's labels, forms each Q, and leaves a row out by fitting again.
type reference struct {
	*fit
	labels    *preprocess.Labels
	all       *preprocess.Labels // only to tell which rows have a label
	a         []float64
	q         []*mat.Dense
	laplacian *mat.Dense
	balance   assess.Balance

	y, voted *mat.Dense
}

func newReference(t *testing.T, f *fit, run int) *reference {
	r := &reference{fit: f, labels: f.in.Folds.Visible[run], all: f.in.Folds.Visible[0], a: slices.Clone(f.in.Rules.Weights[run])}
	if len(f.in.Rules.Members) > len(r.a) {
		floats.Scale(0.5, r.a)
		r.a = append(r.a, 0.5)
	}
	for _, m := range f.in.Rules.Members {
		r.q = append(r.q, fuzzyFeatures(m, f.in.Rows))
	}
	var g sparsegraph.Graph
	k := float64(f.in.Searcher.K)
	enginetest.Steps(t, func() error {
		return f.in.Searcher.FusedGraph(&g, f.in.Data.Views, f.in.Rows, slices.Repeat([]float64{1}, len(f.in.Data.Views)), func(i, j int) float64 {
			if r.all.Known(int32(i)) || r.all.Known(int32(j)) {
				return k * f.config.Anchor
			}
			return 2 * k * f.config.Beta4
		})
	})
	r.laplacian = enginetest.Laplacian(mat.DenseCopyOf(g.CSR()))
	r.balance = assess.NewBalance(r.sharpening())
	return r
}

func (r *reference) sharpening() *assess.Sharpening {
	return &assess.Sharpening{Power: r.config.Power, Factor: r.in.Factor}
}

// fuzzyFeatures returns [1, z] ⊗ μ for every row, whether or not the base reads it.
func fuzzyFeatures(m *tsk.Member, rows []int32) *mat.Dense {
	x := m.Views.Design(new(compute.Buffer), rows, m.Scales()).Dense
	centres, widths := m.Antecedents.Centres(), m.Antecedents.Widths()
	q, mu := mat.NewDense(len(rows), x.Cols*centres.Rows, nil), make([]float64, centres.Rows)
	for i := range rows {
		for k := range mu {
			mu[k] = 1
			for j, z := range blas.Row(x, i)[1:] {
				mu[k] *= math.Exp(-math.Pow(z-blas.Row(centres, k)[j], 2) / (2 * blas.Row(widths, k)[j]))
			}
		}
		for column := range q.RawRowView(i) {
			q.Set(i, column, blas.Row(x, i)[column/len(mu)]*mu[column%len(mu)]/floats.Sum(mu))
		}
	}
	return q
}

// rowWeights returns a base's W² for each row, times a factor. It is 0 for a row that the
// base does not read.
func (r *reference) rowWeights(v int, factor func(row int32) float64) (w2 []float64) {
	for _, i := range r.in.Rows {
		if m := r.in.Rules.Members[v]; m.Reads(i) {
			w2 = append(w2, m.RowWeight(i)*factor(i))
		} else {
			w2 = append(w2, 0)
		}
	}
	return w2
}

// ridge returns the P that solves (QᵀW²Q + λI) P = QᵀW²Y.
func (r *reference) ridge(v int, w2 []float64, y *mat.Dense) *mat.Dense {
	q, w := r.q[v], enginetest.Diagonal(1, w2)
	penalty := enginetest.Diagonal(r.in.Rules.Members[v].Lambda, slices.Repeat([]float64{1}, q.RawMatrix().Cols))
	return enginetest.Solve(enginetest.Plus(enginetest.Mul(q.T(), w, q), 1, penalty), enginetest.Mul(q.T(), w, y))
}

// raised is the factor on a row's weight in the passes.
func (r *reference) raised(row int32) float64 {
	if r.all.Known(row) {
		return max(1, r.config.LabelWeight*float64(len(r.all.Unlabelled))/float64(len(r.all.Labelled)))
	}
	return 1
}

// leftOut returns each row's outputs from the fit to the pseudo labels of the others.
func (r *reference) leftOut(v int) *mat.Dense {
	f := enginetest.Zero(r.y)
	for i := range r.in.Rows {
		w2 := r.rowWeights(v, r.raised)
		w2[i] = 0
		f.SetRow(i, enginetest.Mul(r.q[v].RowView(i).T(), r.ridge(v, w2, r.y)).RawRowView(0))
	}
	return f
}

// vote returns Σ a W² F / Σ a W².
func (r *reference) vote(outputs func(v int) *mat.Dense) *mat.Dense {
	sum, total := enginetest.Zero(r.y), make([]float64, len(r.in.Rows))
	for v, a := range r.a {
		w2 := r.rowWeights(v, func(int32) float64 { return a })
		sum = enginetest.Plus(sum, 1, enginetest.Mul(enginetest.Diagonal(1, w2), outputs(v)))
		floats.Add(total, w2)
	}
	return enginetest.Solve(enginetest.Diagonal(1, total), sum)
}

// smooth solves (I + scale·L) X = B.
func (r *reference) smooth(scale float64, b *mat.Dense) *mat.Dense {
	identity := enginetest.Diagonal(1, slices.Repeat([]float64{1}, len(r.in.Rows)))
	return enginetest.Solve(enginetest.Plus(identity, scale, r.laplacian), b)
}

// clamped returns m with the known labels in their rows.
func (r *reference) clamped(m *mat.Dense) *mat.Dense {
	m = mat.DenseCopyOf(m)
	for _, i := range r.labels.Labelled {
		clear(m.RawRowView(int(i)))
		m.Set(int(i), r.labels.Class[i], 1)
	}
	return m
}

// onSimplex gives m the usual spread, and projects its rows.
func (r *reference) onSimplex(m *mat.Dense) *mat.Dense {
	m.Scale(assess.Gain(m.RawMatrix(), r.all.Unlabelled), m)
	for i := range r.in.Rows {
		enginetest.Simplex(m.RawRowView(i))
	}
	return m
}

func (r *reference) poisson() *mat.Dense {
	sources := r.clamped(enginetest.Zero(r.y))
	for _, i := range r.labels.Labelled {
		floats.AddScaled(sources.RawRowView(int(i)), -1/float64(len(r.labels.Labelled)), r.labels.ClassSize)
	}
	scores := r.smooth(leastReach/(2*r.config.Beta4*float64(r.in.Searcher.K)), sources)
	for i := range r.in.Rows {
		floats.Scale(1/math.Sqrt(floats.Norm(scores.RawRowView(i), 2)), scores.RawRowView(i))
	}
	return r.onSimplex(scores)
}

// sharpen sets the pseudo labels from some outputs.
func (r *reference) sharpen(outputs *mat.Dense) {
	r.balance.Fit(r.pool, r.sharpening(), outputs.RawMatrix(), r.all.Unlabelled, r.all.Unlabelled, &r.in.Shares)
	r.voted = enginetest.Zero(outputs)
	r.voted.Apply(func(_, c int, f float64) float64 { return r.balance.Gain*f + r.balance.Bias[c] }, outputs)
	scores := mat.DenseCopyOf(r.voted)
	for i := range r.in.Rows {
		row := scores.RawRowView(i)
		enginetest.Simplex(row)
		floats.Mul(row, row)
		floats.Scale(1/floats.Sum(row), row)
	}
	r.y = r.clamped(scores)
}

func (r *reference) run() {
	r.y = r.clamped(mat.NewDense(len(r.in.Rows), r.labels.Classes(), nil))
	known := func(i int32) float64 { return float64(min(r.labels.Class[i]+1, 1)) }
	first := r.onSimplex(r.vote(func(v int) *mat.Dense { return enginetest.Mul(r.q[v], r.ridge(v, r.rowWeights(v, known), r.y)) }))
	first.Scale(0.3, first)
	r.sharpen(enginetest.Plus(first, 0.7, r.poisson()))
	for range r.config.Iterations {
		r.sharpen(r.smooth(1, r.clamped(r.vote(r.leftOut))))
	}
}

func TestEveryRunMatchesADenseLoopOnItsOwnLabels(t *testing.T) {
	for name, d := range map[string]*enginetest.Toy{
		"three views and the joined base": enginetest.NewToy(75, 3, 0.7, 3, 2, 2),
		"two views":                       enginetest.NewToy(70, 2, 0.7, 3, 2),
		"wider than tall":                 enginetest.NewToy(45, 3, 0.3, 16),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFit(t, d)
			got := f.run(t)
			if f.in.Folds.Runs() != 6 {
				t.Fatalf("there are %d runs", f.in.Folds.Runs())
			}
			for _, run := range []int{0, 1, 5} {
				want := newReference(t, f, run)
				want.run()
				if run == 0 && !mat.EqualApprox(enginetest.Dense(got.Scores), want.y, 1e-6) {
					t.Error("the fit's scores are not the reference's")
				}
				for at, i := range got.Evidence.Rows {
					own := blas.Row(got.Evidence.Fit.HeldOut, at)
					if f.in.Folds.HiddenFrom[at] == run && !floats.EqualApprox(own, want.voted.RawRowView(int(i)), 1e-6) {
						t.Errorf("run %d gives the hidden row %d the outputs %v; want %v", run, i, own, want.voted.RawRowView(int(i)))
					}
				}
			}
		})
	}
}

func TestTheSavedConsequentsAreARidgeFitToTheLastPseudoLabels(t *testing.T) {
	f := newFit(t, enginetest.NewToy(75, 3, 0.7, 3, 2, 2))
	f.in.Shares = assess.Shares{} // so that only a gain sets them apart
	got, want := f.run(t), newReference(t, f, 0)
	for v, b := range got.Bases {
		p := want.ridge(v, want.rowWeights(v, want.raised), enginetest.Dense(got.Scores))
		p.Scale(b.Consequents.Data[0]/p.At(0, 0), p)
		if !mat.EqualApprox(enginetest.Dense(b.Consequents), p, 1e-6) || math.Abs(b.Weight-want.a[v]) > 1e-12 {
			t.Errorf("base %d has other consequents, or the weight %v and not %v", v, b.Weight, want.a[v])
		}
	}
}
