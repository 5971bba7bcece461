package baseline

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
)

// edgeMatrix returns the N×N matrix that has the given value on each edge.
func edgeMatrix(g weightedGraph, values []float64) *mat.Dense {
	w := mat.NewDense(len(g.indptr)-1, len(g.indptr)-1, nil)
	for i := range len(g.indptr) - 1 {
		for e, j := range g.neighbours(i) {
			w.Set(i, j, g.of(i, values)[e])
		}
	}
	return w
}

// transitions returns D⁻¹W.
func transitions(w *mat.Dense) *mat.Dense {
	p := mat.DenseCopyOf(w)
	for i := range p.RawMatrix().Rows {
		floats.Scale(1/floats.Sum(p.RawRowView(i)), p.RawRowView(i))
	}
	return p
}

func block(a mat.Matrix, rows, columns []int) *mat.Dense {
	part := mat.NewDense(len(rows), len(columns), nil)
	part.Apply(func(i, j int, _ float64) float64 { return a.At(rows[i], columns[j]) }, part)
	return part
}

func pseudoInverse(a *mat.Dense) *mat.Dense {
	var svd mat.SVD
	var inverse mat.Dense
	svd.Factorize(a, mat.SVDThin)
	svd.SolveTo(&inverse, identity(a.RawMatrix().Rows), svd.Rank(1e-12))
	return &inverse
}

func TestAEWDescendsFromGaussianWeights(t *testing.T) {
	const rows = 60
	base := prepared(t, SMGI, rows).table
	x := base.views[0]
	a := must(base.startAEW(x))
	joined, sigma := mat.NewDense(rows, rows, nil), 0.0
	for i := range rows {
		d, order := distancesFrom(x, i)
		for _, j := range order[1 : aewNeighbours+1] {
			joined.Set(i, j, 1)
			joined.Set(j, i, 1)
			sigma += math.Sqrt(d[j]) / (rows * aewNeighbours)
		}
	}
	weights := func(scales []float64) *mat.Dense {
		var w mat.Dense
		z := times(dense(x), mat.NewDiagDense(x.Cols, scales))
		w.Apply(func(i, j int, edge float64) float64 {
			return edge * math.Exp(-math.Pow(floats.Distance(z.RawRowView(i), z.RawRowView(j), 2), 2))
		}, joined)
		return &w
	}
	loss := func(scales []float64) float64 {
		return squares(plus(dense(x), -1, times(transitions(weights(scales)), dense(x))))
	}
	wantNear(t, "the first W", edgeMatrix(a.weightedGraph, a.w), weights(slices.Repeat([]float64{1 / math.Sqrt(2*sigma*sigma)}, x.Cols)), 1e-6)
	var objective []float64
	for range 5 {
		const h = 1e-6
		slopes := make([]float64, x.Cols)
		for k := range slopes {
			above, below := slices.Clone(a.scales), slices.Clone(a.scales)
			above[k], below[k] = above[k]+h, below[k]-h
			slopes[k] = (loss(above) - loss(below)) / (2 * h)
		}
		wantNear(t, "the gradient", dense(asRows(a.gradient(), 1)), dense(asRows(slopes, 1)), 1e-5)
		a.improve(aewFirstStep)
		wantNear(t, "W", edgeMatrix(a.weightedGraph, a.w), weights(a.scales), 1e-10)
		wantNear(t, "P", edgeMatrix(a.weightedGraph, a.p), transitions(weights(a.scales)), 1e-10)
		objective = append(objective, loss(a.scales))
	}
	wantDescent(t, objective)
}

// denseDifficulty returns MMCL's R for the rows b, given the rows k and their scores.
func denseDifficulty(w, f *mat.Dense, k, b []int) *mat.Dense {
	l := laplacian(w)
	n, classes := f.Dims()
	sigma, inverse := solved(plus(l, 0.01, identity(n)), identity(n)), pseudoInverse(l)
	r := plus(block(sigma, b, b), -1, times(block(sigma, b, k), solved(block(sigma, k, k), block(sigma, k, b))))
	for at, i := range b {
		commute, members := make([]float64, classes), make([]float64, classes)
		for _, j := range k {
			class := floats.MaxIdx(f.RawRowView(j))
			commute[class] += inverse.At(i, i) + inverse.At(j, j) - 2*inverse.At(i, j)
			members[class]++
		}
		floats.Div(commute, members)
		slices.Sort(commute)
		r.Set(at, at, r.At(at, at)+1/(commute[1]-commute[0]))
	}
	return r
}

func TestMMCLMatchesDenseSteps(t *testing.T) {
	const rows, beta = 60, 1
	views, labels := blobs(rows, 2, 1.5, 40) // the graph of the last view has a part for each class
	p := must(MMCL.Prepare(t.Context(), views, labels, engine.Options{}))
	m, gamma, share := p.model.(mmcl).start(p.table, grid.Setting{beta, 2}), 2.0, 0.01
	f, known := dense(m.oneHot(m.all)), slices.Clone(m.labelled)
	var w []*mat.Dense
	for _, v := range m.teachers {
		w = append(w, edgeMatrix(v.weightedGraph, v.w))
	}
	if parts := m.teachers[2].parts(); len(parts) != 3 {
		t.Fatalf("the last view has the parts %v", parts)
	}
	for len(known) < rows {
		classOf := slices.Repeat([]int{-1}, rows)
		for _, i := range known {
			classOf[i] = floats.MaxIdx(f.RawRowView(i))
		}
		b := slices.DeleteFunc(slices.Clone(m.all), func(i int) bool {
			return classOf[i] >= 0 || mat.Sum(block(plus(plus(w[0], 1, w[1]), 1, w[2]), []int{i}, known)) == 0
		})
		if got := m.candidates(); !slices.Equal(got, b) {
			t.Fatalf("the candidates are %v, not %v", got, b)
		}
		for v, teacher := range m.teachers {
			got := must(teacher.difficulty(m.table, classOf, b))
			wantNear(t, "the difficulty", mat.NewDiagDense(len(b), got), denseDifficulty(w[v], f, known, b).DiagView(), 1e-3)
		}
		lesson, weights, err := m.teach(b)
		if err != nil || len(lesson) != int(math.Ceil(share*float64(len(b)))) {
			t.Fatalf("a share of %v of %d rows gave the lesson %v (error: %v)", share, len(b), lesson, err)
		}
		m.learn(lesson, weights)
		known = append(known, lesson...)
		next := mat.NewDense(rows, 3, nil)
		for v := range w {
			own := times(transitions(w[v]), f)
			for i, label := range m.labels {
				if label >= 0 {
					own.SetRow(i, slices.Insert([]float64{0, 0}, label, 1))
				} else if !slices.Contains(known, i) || floats.Sum(own.RawRowView(i)) == 0 {
					own.SetRow(i, []float64{1, 1, 1})
				}
			}
			next = plus(next, weights[v], transitions(own))
		}
		f = next
		wantNear(t, "F", dense(m.f), f, 1e-10)
		entropy := 0.0
		for _, score := range block(f, lesson, []int{0, 1, 2}).RawMatrix().Data {
			entropy -= score * math.Log(score+1e-300) / math.Log(3) / float64(len(lesson))
		}
		share, gamma = math.Exp(-gamma*entropy), gamma/1.1
	}
	want := mat.NewDense(rows, 3, nil)
	for v := range w {
		want = plus(want, 1.0/3, solved(plus(identity(rows), -0.05, transitions(w[v])), f))
	}
	wantNear(t, "the scores", dense(must(p.model.fit(p.table, grid.Setting{beta, 2}))), want, 1e-10)
}

// No teacher can lower the objective by any other choice of rows.
func TestPanelSettlesWhereNoTeacherGains(t *testing.T) {
	const candidates, size = 9, 4
	values := noise(3, candidates, 1)
	difficulty := [][]float64{blas.Row(values, 0), blas.Row(values, 1), blas.Row(values, 2)}
	var dissent []float64
	for _, beta := range []float64{0, 0.5, 50} {
		p := must(convene(difficulty, size, beta))
		for v, own := range p.picks {
			cost := func(picks []float64) float64 {
				return floats.Dot(difficulty[v], picks) + beta*math.Pow(floats.Distance(picks, p.consensus, 2), 2)
			}
			for _, rows := range combin.Combinations(candidates, size) {
				other := make([]float64, candidates)
				for _, at := range rows {
					other[at] = 1
				}
				if floats.Sum(own) != size || cost(other) < cost(own)-1e-9 {
					t.Fatalf("at β = %v, view %d picks %v, but %v is better", beta, v, own, other)
				}
			}
		}
		lesson := p.lesson()
		for at, support := range p.consensus {
			if !slices.Contains(lesson, at) && support > p.consensus[lesson[size-1]] {
				t.Errorf("at β = %v, the lesson %v passes over row %d of %v", beta, lesson, at, p.consensus)
			}
		}
		dissent = append(dissent, floats.Sum(p.dissent()))
	}
	if dissent[2] >= dissent[0] {
		t.Errorf("a higher β does not bring the teachers closer: %v", dissent)
	}
}

func TestMMCLStopsAtRowsWithNoPathToALabel(t *testing.T) {
	views, labels := blobs(90, 40)
	for i := range labels {
		if i%3 == 2 || i == 0 { // no label is left in one blob, and class 1 is the commonest
			labels[i] = engine.NoLabel
		}
	}
	for i, label := range must(must(MMCL.Prepare(t.Context(), views, labels, engine.Options{})).Classify(MMCL.Grid.First())) {
		if want := min(i%3, 1); label != want {
			t.Errorf("row %d got %d, not %d", i, label, want)
		}
	}
}
