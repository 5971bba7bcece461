package baseline

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
)

func TestPoissonDescendsToItsEquation(t *testing.T) {
	p := prepared(t, Poisson, 60)
	l := laplacian(gaussianGraph(pick(p.table.all, p.table.evenViews()...), 10))
	b := dense(p.table.oneHot(p.table.all))
	for _, i := range p.table.labelled {
		floats.AddConst(-1.0/3, b.RawRowView(i))
	}
	var objective []float64
	var u *mat.Dense
	for _, steps := range []float64{0, 1, 2, 3, 10, 30, 2000} {
		u = dense(must(p.model.fit(p.table, grid.Setting{10, steps})))
		objective = append(objective, mat.Trace(times(u.T(), plus(scaled(0.5, times(l, u)), -1, b))))
	}
	wantDescent(t, objective)
	wantNear(t, "LU", times(l, u), b, 1e-8)
}

func TestSMGIMatchesDenseSteps(t *testing.T) {
	const rows, lambda1, lambda2 = 60, 0.05, 0.1
	p := prepared(t, SMGI, rows)
	var laplacians []*mat.Dense
	for _, z := range p.table.views {
		l := laplacian(gaussianGraph(z, neighbours))
		root := mat.NewDiagDense(rows, nil)
		for i := range rows {
			root.SetDiag(i, 1/math.Sqrt(l.At(i, i)))
		}
		l = times(root, times(l, root))
		laplacians = append(laplacians, scaled(1/mat.Norm(l, 2), l))
	}
	m, y := p.model.(smgi).start(p.table, grid.Setting{lambda1, lambda2}), dense(p.table.oneHot(p.table.all))
	var objective []float64
	for range 6 {
		system := scaled(lambda1, identity(rows))
		for v, l := range laplacians {
			system = plus(system, m.u[v], l)
		}
		reported, f := must(m.pass()), dense(m.f)
		wantNear(t, "F", f, solved(system, scaled(lambda1, y)), 1e-4)
		value, gradient := lambda1*squares(plus(f, -1, y)), make([]float64, len(m.u))
		for v, l := range laplacians {
			roughness := mat.Trace(times(f.T(), times(l, f)))
			value, gradient[v] = value+m.u[v]*roughness+lambda2/2*m.u[v]*m.u[v], roughness+lambda2*m.u[v]
		}
		wantSimplexMinimum(t, "u", m.u, gradient)
		if objective = append(objective, value); math.Abs(reported-value) > 1e-9 {
			t.Errorf("it reports the objective %v, not %v", reported, value)
		}
	}
	wantDescent(t, objective)
}

func TestMLANMatchesDenseSteps(t *testing.T) {
	const rows, k, lambda = 60, 5, 0.3
	p := prepared(t, MLAN, rows)
	base, views := p.table, p.table.evenViews()
	m := p.model.(mlan).start(base, grid.Setting{lambda, k})
	graph := func() *mat.Dense {
		s := mat.NewDense(rows, rows, nil)
		for e, j := range m.near.IDs {
			s.Set(e/k, int(j), m.s[e])
		}
		return s
	}
	first, alpha := mat.NewDense(rows, rows, nil), 0.0
	for i := range rows {
		d, order := distancesFrom(pick(base.all, views...), i)
		for _, j := range order[1 : k+1] {
			first.Set(i, j, (d[order[k+1]]-d[j])/3)
		}
		alpha += floats.Sum(first.RawRowView(i)) / 2 / rows
		floats.Scale(1/floats.Sum(first.RawRowView(i)), first.RawRowView(i))
	}
	wantNear(t, "the first S", graph(), first, 1e-6)

	// energy returns Σ sᵢⱼ‖xᵢ − xⱼ‖².
	energy := func(x blas.Matrix) float64 {
		return 2 * mat.Trace(times(dense(x).T(), times(laplacian(graph()), dense(x))))
	}
	if err := m.propagate(); err != nil {
		t.Fatal(err)
	}
	var objective []float64
	for range 6 {
		costs := floats.ScaleTo(make([]float64, rows*k), lambda, edgeLengths(m.near, m.f))
		for _, z := range views {
			floats.AddScaled(costs, 1/(2*math.Sqrt(energy(z))), edgeLengths(m.near, z))
		}
		reported := must(m.pass())
		floats.AddScaled(costs, 2*alpha, m.s)
		for i := range rows {
			wantSimplexMinimum(t, "a row of S", m.s[i*k:][:k], costs[i*k:][:k])
		}
		system, y := laplacian(graph()), dense(base.oneHot(base.all))
		for _, i := range base.labelled {
			system.SetRow(i, slices.Insert(make([]float64, rows-1), i, 1))
		}
		wantNear(t, "F", dense(m.f), solved(system, y), 1e-4)
		value := alpha*squares(graph()) + lambda*energy(m.f)
		for _, z := range views {
			value += math.Sqrt(energy(z))
		}
		if objective = append(objective, value); math.Abs(reported-value) > 1e-6 {
			t.Errorf("it reports the objective %v, not %v", reported, value)
		}
	}
	wantDescent(t, objective)
}
