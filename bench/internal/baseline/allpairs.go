package baseline

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// The fixed settings of AllPairs. β2 is 1.
const (
	defaultIterations          = 4
	beta1, beta3, beta4, beta5 = 0.1, 0.04, 0.01, 0.005
	// rankCutoff is the share of P's largest singular value below which its
	// pseudo-inverse ignores one.
	rankCutoff = 1e-3
)

// allPairs is the state of a fit by AllPairs.
type allPairs struct {
	*table
	systems []*viewSystem
	a       []float64   // view weights
	y       blas.Matrix // known and pseudo labels
}

// A viewSystem is the TSK system of one view.
type viewSystem struct {
	seen, lost []int
	w2         []float64   // squared row weights
	q, q0, f   blas.Matrix // fuzzy features, their first values on lost rows, and outputs
	s          *sparsegraph.Graph
}

// AllPairs is SSIMV_TSK at the cost that the paper gives, O(N²VT): it holds the
// fuzzy features, and every iteration builds every graph from all distances. Of
// the settings it reads Rules, for which automatic means 4, and Iterations.
func AllPairs(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	t, err := newTable(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	if len(t.unlabelled) == 0 {
		return slices.Clone(labels), nil
	}
	if err := t.impute(t.bruteForce); err != nil {
		return nil, err
	}
	m := &allPairs{table: t, a: softmin(make([]float64, len(views))), y: t.oneHot(t.all)}
	if err := m.start(cmp.Or(max(options.Rules, 0), defaultRules)); err != nil {
		return nil, err
	}
	for range cmp.Or(options.Iterations, defaultIterations) {
		z, err := t.allPairsGraph(m.y, t.unlabelled, t.all, 1)
		if err != nil {
			return nil, err
		}
		m.viewWeights()
		for v := range m.systems {
			if err := m.updateView(v, z); err != nil {
				return nil, err
			}
		}
		if err := m.pseudoLabels(); err != nil {
			return nil, err
		}
	}
	return t.decide(m.y), nil
}

// start takes the first pseudo labels from a ridge fit of the labelled rows.
func (m *allPairs) start(rules int) error {
	bases, err := m.placeRules(rules)
	if err != nil {
		return err
	}
	for v, base := range bases {
		s := &viewSystem{seen: m.rowsWith(v, true, m.all), lost: m.rowsWith(v, false, m.all), q: base.features(m.all)}
		s.q0, s.w2 = pick(s.lost, s.q), slices.Repeat([]float64{1}, len(m.all))
		for _, i := range s.lost {
			w := float64(len(s.seen)) / float64(len(m.all))
			s.w2[i] = w * w
		}
		p, err := m.regression(pick(m.labelled, s.q), m.oneHot(m.labelled), beta1/m.a[v])
		if err != nil {
			return err
		}
		if s.f, err = m.product(false, s.q, p); err != nil {
			return err
		}
		m.systems = append(m.systems, s)
	}
	weight, total := m.vote()
	for _, i := range m.unlabelled {
		floats.ScaleTo(blas.Row(m.y, i), 1/weight[i], blas.Row(total, i))
	}
	projectRows(m.y)
	return nil
}

// vote returns Σ a W² and Σ a W² F.
func (m *allPairs) vote() (weight []float64, total blas.Matrix) {
	weight, total = make([]float64, m.y.Rows), blas.New(m.y.Rows, m.y.Cols)
	for v, s := range m.systems {
		blas.Axpy(m.a[v], s.w2, weight)
		for i, w2 := range s.w2 {
			blas.Axpy(m.a[v]*w2, blas.Row(s.f, i), blas.Row(total, i))
		}
	}
	return weight, total
}

func (m *allPairs) viewWeights() {
	loss := make([]float64, len(m.systems))
	for v, s := range m.systems {
		for i, w2 := range s.w2 {
			loss[v] += w2 * blas.SqDist(blas.Row(s.f, i), blas.Row(m.y, i))
		}
		loss[v] /= floats.Sum(s.w2)
	}
	m.a = softmin(loss)
}

// updateView rebuilds the graph S of view v, and solves for its P and H.
func (m *allPairs) updateView(v int, z *sparsegraph.Graph) (err error) {
	s := m.systems[v]
	if s.s, err = m.allPairsGraph(s.q, m.all, s.seen, 0); err != nil {
		return err
	}
	system, target, err := m.equations(v, z)
	if err != nil {
		return err
	}
	p, err := m.consequents(s.q, system, target)
	if err != nil {
		return err
	}
	if len(s.lost) > 0 {
		if err := m.imputeRows(s, system, target, p); err != nil {
			return err
		}
	}
	s.f, err = m.product(false, s.q, p)
	return err
}

// equations returns A = a W² + β5 D + 2 β3 L_Z and R = a W² Y + β5 S B for view v.
func (m *allPairs) equations(v int, z *sparsegraph.Graph) (*sparsegraph.System, blas.Matrix, error) {
	s, target, others := m.systems[v], blas.New(m.y.Rows, m.y.Cols), blas.New(m.y.Rows, m.y.Cols)
	cliques := &sparsegraph.Cliques{Group: make([]int32, m.y.Rows)}
	for _, size := range m.classSize {
		cliques.Weight = append(cliques.Weight, 2*beta3*neighbours/max(size, 1))
	}
	diagonal := make([]float64, m.y.Rows)
	for i, label := range m.labels {
		diagonal[i] = m.a[v]*s.w2[i] + beta5*s.s.Degrees()[i] + 2*beta3*z.Degrees()[i]
		if cliques.Group[i] = int32(label); label >= 0 {
			diagonal[i] += cliques.Weight[label] * (m.classSize[label] - 1)
		}
		blas.Axpy(m.a[v]*s.w2[i], blas.Row(m.y, i), blas.Row(target, i))
	}
	for other, t := range m.systems {
		if other != v {
			blas.Axpy(m.a[other]/(1-m.a[v]), t.f.Data, others.Data)
		}
	}
	system := &sparsegraph.System{Diagonal: diagonal, Terms: []sparsegraph.Term{{Scale: 2 * beta3, Graph: z}}, Cliques: cliques}
	return system, target, s.s.MulAdd(m.ctx, m.threads, target, beta5, others)
}

// consequents solves (QᵀAQ + β1 I) P = QᵀR.
func (m *allPairs) consequents(q blas.Matrix, system *sparsegraph.System, target blas.Matrix) (blas.Matrix, error) {
	aq := blas.New(q.Rows, q.Cols)
	if err := system.Mul(m.ctx, m.threads, aq, q); err != nil {
		return aq, err
	}
	gram, err := m.product(true, q, aq)
	if err != nil {
		return gram, err
	}
	factored, err := ridge.Primal(m.pool, gram, beta1)
	if err != nil {
		return gram, err
	}
	p, err := m.product(true, q, target)
	return p, cmp.Or(err, factored.Solve(m.pool, p, compute.Clone(p)))
}

// imputeRows moves the lost rows of Q as little from Q0 as gives them the outputs
// that solve A·F = R with the seen rows held fixed.
func (m *allPairs) imputeRows(s *viewSystem, system *sparsegraph.System, target, p blas.Matrix) error {
	put(s.q, s.lost, s.q0)
	f, err := m.product(false, s.q, p)
	if err != nil {
		return err
	}
	residual := blas.New(f.Rows, f.Cols)
	if err := system.Mul(m.ctx, m.threads, residual, f); err != nil {
		return err
	}
	floats.SubTo(residual.Data, target.Data, residual.Data)
	part, err := m.restrict(system, s.lost)
	if err != nil {
		return err
	}
	change, err := m.solve(part, pick(s.lost, residual))
	if err != nil {
		return err
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(p.Rows, p.Cols, p.Data).T(), mat.SVDThin) || svd.Rank(rankCutoff) == 0 {
		return errors.New("the consequents have no pseudo-inverse")
	}
	var moves mat.Dense // features × lost rows
	svd.SolveTo(&moves, mat.NewDense(change.Rows, change.Cols, change.Data).T(), svd.Rank(rankCutoff))
	move := make([]float64, p.Rows)
	for at, i := range s.lost {
		floats.Add(blas.Row(s.q, i), mat.Col(move, at, &moves))
	}
	return nil
}

// pseudoLabels solves (Σ a W² + 2 β4 Σ L_S) Y = Σ a W² F on the unlabelled rows.
func (m *allPairs) pseudoLabels() error {
	weight, total := m.vote()
	whole := &sparsegraph.System{Diagonal: weight}
	for _, s := range m.systems {
		whole.Terms = append(whole.Terms, sparsegraph.Term{Scale: 2 * beta4, Graph: s.s})
	}
	system, err := m.restrict(whole, m.unlabelled)
	if err != nil {
		return err
	}
	for _, term := range system.Terms {
		blas.Axpy(term.Scale, term.Graph.Degrees(), system.Diagonal)
	}
	y, err := m.solve(system, pick(m.unlabelled, total))
	if err != nil {
		return err
	}
	projectRows(y)
	balance(y, m.classSize)
	put(m.y, m.unlabelled, y)
	return nil
}
