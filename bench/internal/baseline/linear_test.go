package baseline

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
)

func TestMVARStartsFromRidgeOnTheLabels(t *testing.T) {
	const rows, s, lambda = 50, 3, 9
	for name, c := range map[string]struct {
		Comparator
		weight, interceptPenalty float64
	}{"the authors' start": {MVAR, 1, 0}, "the weighted start": {MVARWeighted, s, lambda}} {
		p := prepared(t, c.Comparator, rows)
		m := must(p.model.(mvar).start(p.table, grid.Setting{lambda / s, s}))
		penalty, votes := mat.NewDiagDense(4, []float64{lambda, lambda, lambda, c.interceptPenalty}), mat.NewDense(rows, 3, nil)
		for v := range m.x {
			x, y := dense(pick(m.labelled, m.x[v])), dense(m.oneHot(m.labelled))
			want := solved(plus(penalty, c.weight, times(x.T(), x)), scaled(c.weight, times(x.T(), y)))
			wantNear(t, name, dense(m.w[v]), want, 1e-8)
			votes = plus(votes, 1, times(dense(m.x[v]), want))
		}
		for _, i := range m.unlabelled {
			if class := floats.MaxIdx(votes.RawRowView(i)); blas.Row(m.f, i)[class] != 1 {
				t.Errorf("%s gives row %d the scores %v, not class %d", name, i, blas.Row(m.f, i), class)
			}
		}
	}
}

func TestMVARMatchesDenseSteps(t *testing.T) {
	const rows, s, lambda = 60, 4, 2
	p := prepared(t, MVAR, rows)
	m := must(p.model.(mvar).start(p.table, grid.Setting{float64(lambda) / s, s}))
	// loss returns eᵥ and the weights b.
	loss := func(v int) (e float64, b []float64) {
		residual := plus(times(dense(m.x[v]), dense(m.w[v])), -1, dense(m.f))
		for i := range rows {
			weight, norm := []float64{s, 1}[i%2], floats.Norm(residual.RawRowView(i), 2)
			e, b = e+weight*norm, append(b, weight/(2*norm))
		}
		return e + lambda*squares(dense(m.w[v])), b
	}
	var objective []float64
	for range 6 {
		var want []*mat.Dense
		votes := mat.NewDense(rows, 3, nil)
		for v := range m.x {
			_, b := loss(v)
			x := dense(m.x[v])
			bx := times(mat.NewDiagDense(rows, b), x)
			want = append(want, solved(plus(times(bx.T(), x), lambda, identity(4)), times(bx.T(), dense(m.f))))
			votes = plus(votes, m.a[v]*m.a[v], times(bx, want[v]))
		}
		reported, value, gradient := must(m.pass()), 0.0, make([]float64, len(m.a))
		for v, a := range m.a {
			wantNear(t, "W", dense(m.w[v]), want[v], 1e-5)
			e, _ := loss(v)
			value, gradient[v] = value+a*a*e, 2*a*e
		}
		for i, label := range m.labels {
			if label < 0 {
				label = floats.MaxIdx(votes.RawRowView(i))
			}
			if row := blas.Row(m.f, i); row[label] != 1 || floats.Norm(row, 1) != 1 {
				t.Fatalf("row %d has %v, not class %d", i, row, label)
			}
		}
		wantSimplexMinimum(t, "a", m.a, gradient)
		if objective = append(objective, value); math.Abs(reported-value) > 1e-5 {
			t.Errorf("it reports the objective %v, not %v", reported, value)
		}
	}
	wantDescent(t, objective)
}

// At the minimum, a feature's pull over the tasks is λ along its weights, or at most λ if they are 0.
func TestIMSFMeetsItsOptimalityConditions(t *testing.T) {
	const share = 0.3
	base := prepared(t, IMSF, 120).table
	tasks := base.tasks()
	// byFeature returns a matrix of each task as features × classes × tasks.
	byFeature := func(of func(*task) *mat.Dense) (all [9][3][]float64) {
		for _, k := range tasks {
			for at, j := range k.columns {
				for c := range 3 {
					all[j][c] = append(all[j][c], of(k).At(at, c))
				}
			}
		}
		return all
	}
	pull := func(k *task) *mat.Dense {
		return times(dense(k.x).T(), plus(dense(k.y), -1, times(dense(k.x), dense(k.w))))
	}
	var lambda [3]float64
	for _, feature := range byFeature(pull) {
		for c := range lambda {
			lambda[c] = max(lambda[c], share*floats.Norm(feature[c], 2))
		}
	}
	if err := base.groupLasso(tasks, share, 1e-10); err != nil || len(tasks) != 4 {
		t.Fatalf("%d tasks, %v", len(tasks), err)
	}
	pulls, zeros := byFeature(pull), 0
	for j, feature := range byFeature(func(k *task) *mat.Dense { return dense(k.w) }) {
		for c, w := range feature {
			if size := floats.Norm(w, 2); size > 0 {
				floats.Scale(lambda[c]/size, w)
				wantNear(t, "a pull", dense(asRows(pulls[j][c], 1)), dense(asRows(w, 1)), 1e-6)
			} else if zeros++; floats.Norm(pulls[j][c], 2) > lambda[c] {
				t.Errorf("feature %d of class %d is 0 against a pull of %v", j, c, pulls[j][c])
			}
		}
	}
	if zeros == 0 || zeros == 27 {
		t.Errorf("%d of 27 groups are 0", zeros)
	}
}

func TestIMSFClassifiesAPatternWithNoLabels(t *testing.T) {
	views, labels := blobs(90, 8, 8)
	for i := 1; i < 30; i += 2 {
		views[0].(*mat.Dense).SetRow(i, slices.Repeat([]float64{math.NaN()}, 3))
	}
	for i, label := range must(must(IMSF.Prepare(t.Context(), views, labels, engine.Options{})).Classify(IMSF.Grid.First())) {
		if label != i%3 {
			t.Errorf("row %d got %d", i, label)
		}
	}
}

func TestSVMZeroesItsGradient(t *testing.T) {
	base := bare(t)
	for _, columns := range []int{4, 60} {
		for _, c := range []float64{0.1, 100} {
			x, y := noise(40, columns, 1), make([]float64, 40)
			for i := range y {
				y[i] = math.Copysign(1, x.Data[i*columns]+0.3*math.Sin(float64(i)))
			}
			w, want := must(base.svm(x, y, c)), make([]float64, columns)
			for i, sign := range y {
				floats.AddScaled(want, 2*c*sign*max(0, 1-sign*floats.Dot(blas.Row(x, i), w)), blas.Row(x, i))
			}
			wantNear(t, "w", dense(asRows(w, 1)), dense(asRows(want, 1)), 1e-8)
		}
	}
}

func TestRebuiltSimilaritiesAreAMixOfLandmarks(t *testing.T) {
	base, marks := prepared(t, MVLSVM, 60).table, []int{1, 2, 3, 4, 6, 7}
	var near []blas.Matrix
	for _, z := range base.views {
		near = append(near, similarities(z, marks))
	}
	// Row 0 lacks the first view.
	present, has := dense(pick(marks, near[1:]...)), dense(pick([]int{0}, near[1:]...))
	mix := solved(plus(times(present, present.T()), mixRidge, identity(len(marks))), times(present, has.T()))
	if err := base.rebuild(near, marks); err != nil {
		t.Fatal(err)
	}
	wantNear(t, "the rebuilt view", dense(pick([]int{0}, near[0])), times(mix.T(), dense(pick(marks, near[0]))), 1e-8)
	wantNear(t, "the other views", dense(pick([]int{0}, near[1:]...)), has, 0)
}

func TestTMVTSKMatchesDenseSteps(t *testing.T) {
	const lambda1, lambda2, lambda4 = 0.2, 0.1, 0.5
	for rows, rules := range map[int]float64{60: 2, 24: 8} { // the primal and the dual form
		p := prepared(t, TMVTSK, rows)
		m := must(p.model.(tmvTSK).start(p.table, grid.Setting{lambda1, lambda2, lambda4, rules}))
		y, labelled := dense(m.oneHot(m.labelled)), float64(len(m.labelled))
		parts := func(v int) (g, u, q *mat.Dense) {
			all := m.views[v].all.q
			return dense(pick(m.labelled, all)), dense(pick(m.unlabelled, all)), dense(all)
		}
		objective := func() (sum float64) {
			for v, view := range m.views {
				g, u, _ := parts(v)
				c, pseudo := dense(view.c), dense(view.pseudo)
				sum += m.w[v]*(squares(plus(times(g, c), -1, y))+lambda4*squares(plus(times(u, c), -1, pseudo))+labelled*math.Log(m.w[v])) + lambda1*squares(c)
				for _, other := range m.views[:v] {
					sum += lambda2/2*squares(plus(dense(view.f), -1, dense(other.f))) + 2*tmvAgreement*squares(plus(pseudo, -1, dense(other.pseudo)))
				}
			}
			return sum
		}
		values := []float64{objective()}
		for range 4 {
			m.viewWeights()
			values = append(values, objective())
			for v, view := range m.views {
				g, u, q := parts(v)
				w, a, b := m.w[v], m.views[(v+1)%3], m.views[(v+2)%3]
				system := plus(plus(scaled(w, times(g.T(), g)), lambda4*w, times(u.T(), u)), lambda2, times(q.T(), q))
				target := plus(scaled(w, times(g.T(), y)), lambda4*w, times(u.T(), dense(view.pseudo)))
				target = plus(target, lambda2/2, times(q.T(), plus(dense(a.f), 1, dense(b.f))))
				if err := m.consequents(v); err != nil {
					t.Fatal(err)
				}
				wantNear(t, "C", dense(view.c), solved(plus(system, lambda1, identity(view.c.Rows)), target), 1e-8)
				values = append(values, objective())
				m.pseudoLabels(v)
				mean := plus(scaled(lambda4*w, times(u, dense(view.c))), 2*tmvAgreement, plus(dense(a.pseudo), 1, dense(b.pseudo)))
				wantNear(t, "T", dense(view.pseudo), scaled(1/(lambda4*w+4*tmvAgreement), mean), 1e-8)
				values = append(values, objective())
			}
		}
		if reported, want := must(m.pass()), objective()+labelled*math.Log(3); math.Abs(reported-want) > 1e-9 {
			t.Errorf("it reports the objective %v, not %v", reported, want)
		}
		if wantDescent(t, values); rows == 60 && m.w[0] <= m.w[2] {
			t.Errorf("the views weigh %v, though the first tells the most", m.w)
		}
	}
}
