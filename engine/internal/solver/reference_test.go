package solver

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A reference is the equations of docs/method.md with N×N matrices. It takes
// from the engine only what is random, tied or tested elsewhere: the scaled
// views, the donors, the antecedents and random first labels.
type reference struct {
	config                    Config
	k                         int
	matchPrior                bool
	n                         int
	labels                    []int
	all, labelled, unlabelled []int
	classSize                 []float64
	bases                     []*refBase
	y, z                      *mat.Dense
	leeway                    float64
}

type refBase struct {
	joined            bool
	rules             int
	observed, missing []int
	a, lambda         float64
	w2                []float64
	q0, q, p          *mat.Dense
	s, su             *mat.Dense
}

func (b *refBase) outputs() *mat.Dense { return enginetest.Mul(b.q, b.p) }

func refWhere(rows []int, keep func(i int) bool) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return !keep(i) })
}

func newReference(f *steppedFit, c Case) *reference {
	r := &reference{config: c.Loop, k: c.Neighbours, matchPrior: c.Prior != "off", n: len(f.e.all), labels: f.e.labels.Class, classSize: make([]float64, f.s.y.Cols)}
	r.y = mat.NewDense(r.n, f.s.y.Cols, nil)
	for i, label := range r.labels {
		if r.all = append(r.all, i); label < 0 {
			r.unlabelled = append(r.unlabelled, i)
			continue
		}
		r.labelled = append(r.labelled, i)
		r.classSize[label]++
		r.y.Set(i, label, 1)
	}
	for v, b := range f.s.bases {
		r.bases = append(r.bases, r.newBase(b.q, c.Rules.Beta1*f.in.Rules.Bases[v].Spec.Ridge, len(f.s.bases)))
	}
	weight, total := r.vote()
	first := enginetest.Solve(weight, total)
	for _, i := range r.unlabelled {
		enginetest.Simplex(first.RawRowView(i))
		if r.y.SetRow(i, first.RawRowView(i)); r.config.RandomStart {
			r.y.SetRow(i, blas.Row(f.s.y, i))
		}
	}
	for _, b := range r.bases {
		for _, i := range r.labelled {
			b.w2[i] *= max(1, r.config.LabelWeight*float64(len(r.unlabelled))/float64(len(r.labelled)))
		}
	}
	return r
}

// newBase maps the rows by (2), weighs them by (8) and fits the labelled ones.
func (r *reference) newBase(from *tsk.Imputed, lambda float64, bases int) *refBase {
	centres, widths := from.Antecedents.Centres(), from.Antecedents.Widths()
	b := &refBase{joined: len(from.Views) > 1, rules: centres.Rows, a: 1 / float64(bases), lambda: lambda}
	b.q = mat.NewDense(r.n, b.rules*(centres.Cols+1), nil)
	for i := range r.n {
		z, share := []float64{1}, 0.0
		for _, v := range from.Views {
			z = append(z, make([]float64, v.Width())...)
			if v.CopyRow(z[len(z)-v.Width():], int32(i)); v.Has(int32(i)) {
				share += 1 / float64(len(from.Views))
			}
		}
		strength := slices.Repeat([]float64{1}, b.rules)
		for k := range strength {
			for j, e := range blas.Row(centres, k) {
				strength[k] *= math.Exp(-math.Pow(z[j+1]-e, 2) / (2 * blas.Row(widths, k)[j]))
			}
		}
		for column := range b.q.RawRowView(i) {
			b.q.Set(i, column, z[column/b.rules]*strength[column%b.rules]/floats.Sum(strength))
		}
		if b.w2 = append(b.w2, share*share); share > 0 {
			b.observed = append(b.observed, i)
		} else {
			b.missing = append(b.missing, i)
		}
	}
	for m, i := range b.missing {
		donors := from.Donors.From
		chosen, mean := donors.Column[donors.Start[m]:donors.Start[m+1]], make([]float64, len(b.q.RawRowView(i)))
		for _, j := range chosen {
			floats.AddScaled(mean, 1/float64(len(chosen)), b.q.RawRowView(b.observed[j]))
		}
		b.q.SetRow(i, mean)
		b.w2[i] = math.Pow(float64(len(b.observed))/float64(r.n), 2)
	}
	b.q0 = mat.DenseCopyOf(b.q)
	pick := enginetest.Pick(r.labelled, r.n)
	weight := enginetest.Mul(pick.T(), pick, enginetest.Diagonal(b.a, b.w2))
	b.fit(weight, enginetest.Mul(weight, r.y))
	return b
}

// fit solves (Qᵀ A Q + β1 I) P = Qᵀ R.
func (b *refBase) fit(system, target *mat.Dense) {
	penalty := enginetest.Diagonal(b.lambda, slices.Repeat([]float64{1}, b.q.RawMatrix().Cols))
	b.p = enginetest.Solve(enginetest.Plus(enginetest.Mul(b.q.T(), system, b.q), 1, penalty), enginetest.Mul(b.q.T(), target))
}

// vote returns Σ a W² and Σ a W² F.
func (r *reference) vote() (weight, total *mat.Dense) {
	weight, total = mat.NewDense(r.n, r.n, nil), enginetest.Zero(r.y)
	for _, b := range r.bases {
		w := enginetest.Diagonal(b.a, b.w2)
		weight, total = enginetest.Plus(weight, 1, w), enginetest.Plus(total, 1, enginetest.Mul(w, b.outputs()))
	}
	return weight, total
}

// labelGraph is (11), given each unlabelled row's neighbours.
func (r *reference) labelGraph(neighbours func(i int) []int) {
	r.z = enginetest.Graph(r.y, r.unlabelled, 1, neighbours)
	for _, i := range r.labelled {
		for _, j := range r.labelled {
			if i == j || r.labels[i] != r.labels[j] {
				continue
			}
			if r.z.Set(i, j, 1); r.config.ScaledCliques {
				r.z.Set(i, j, float64(r.k)/r.classSize[r.labels[i]])
			}
		}
	}
}

func (r *reference) viewLosses() (losses []float64) {
	for _, b := range r.bases {
		loss := enginetest.Spread(enginetest.Diagonal(1, b.w2), b.outputs(), r.y)
		if r.config.MeanLoss {
			loss /= floats.Sum(b.w2)
		}
		losses = append(losses, loss)
	}
	return losses
}

// viewWeights is (16).
func (r *reference) viewWeights() {
	logs := r.viewLosses()
	floats.Scale(-1/r.config.Beta2, logs)
	for v, b := range r.bases {
		b.a = math.Exp(logs[v] - floats.LogSumExp(logs))
	}
}

// viewGraphs is (10), with observed rows as the neighbours.
func (r *reference) viewGraphs(b *refBase) {
	if b.s, b.su = enginetest.Zero(r.z), enginetest.Zero(r.z); b.joined {
		return
	}
	x := b.q
	if columns := b.q.RawMatrix().Cols; !r.config.FuzzySpace { // sum over the rules, and drop the constant
		fold := mat.NewDense(columns, columns/b.rules, nil)
		for column := b.rules; column < columns; column++ {
			fold.Set(column, column/b.rules, 1)
		}
		x = enginetest.Mul(b.q, fold)
	}
	b.s = enginetest.Graph(x, r.all, 0, func(i int) []int { return enginetest.Nearest(x, i, b.observed, r.k) })
	pick := enginetest.Pick(r.unlabelled, r.n)
	b.su = enginetest.Mul(pick.T(), pick, b.s, pick.T(), pick)
	if r.config.OwnUnlabelledGraph {
		among := refWhere(b.observed, func(i int) bool { return r.labels[i] < 0 })
		b.su = enginetest.Graph(x, r.unlabelled, 0, func(i int) []int { return enginetest.Nearest(x, i, among, r.k) })
	}
}

// others returns B, and β5, which is 0 where there is no other base.
func (r *reference) others(b *refBase) (*mat.Dense, float64) {
	others := enginetest.Zero(r.y)
	for _, t := range r.bases {
		if t != b && !r.config.NormalisedAlignment {
			others = enginetest.Plus(others, t.a, t.outputs())
		} else if t != b {
			others = enginetest.Plus(others, t.a/(1-b.a), t.outputs())
		}
	}
	return others, r.config.Beta5 * min(float64(len(r.bases)-1), 1)
}

// equations returns A and R.
func (r *reference) equations(b *refBase) (system, target *mat.Dense) {
	others, beta5 := r.others(b)
	weight := enginetest.Diagonal(b.a, b.w2)
	system = enginetest.Plus(enginetest.Plus(weight, beta5, enginetest.Degrees(b.s)), 2*r.config.Beta3, enginetest.Laplacian(r.z))
	return system, enginetest.Plus(enginetest.Mul(weight, r.y), beta5, enginetest.Mul(b.s, others))
}

func (r *reference) consequents(b *refBase) { b.fit(r.equations(b)) }

func (r *reference) imputeRows(b *refBase) {
	if len(b.missing) == 0 {
		return
	}
	system, target := r.equations(b)
	m, o := enginetest.Pick(b.missing, r.n), enginetest.Pick(b.observed, r.n)
	wanted := enginetest.Solve(enginetest.Mul(m, system, m.T()), enginetest.Plus(enginetest.Mul(m, target), -1, enginetest.Mul(m, system, o.T(), o, b.outputs())))
	shift := enginetest.Plus(wanted, -1, enginetest.Mul(m, b.q0, b.p))
	enginetest.SetRows(b.q, b.missing, enginetest.Plus(enginetest.Mul(m, b.q0), 1, enginetest.Mul(shift, enginetest.PseudoInverse(b.p, pinvCutoff))))
}

// baseTerms returns the terms of the objective in P and H, for the given Q and P.
func (r *reference) baseTerms(b *refBase, q, p *mat.Dense) Iteration {
	f := enginetest.Mul(q, p)
	others, beta5 := r.others(b)
	return Iteration{
		Error:            enginetest.Spread(enginetest.Diagonal(b.a, b.w2), f, r.y),
		Ridge:            b.lambda * math.Pow(mat.Norm(p, 2), 2),
		OutputSmoothness: r.config.Beta3 * enginetest.Spread(r.z, f, f),
		Alignment:        beta5 * enginetest.Spread(b.s, f, others),
	}
}

// labelGraphs returns Σ Sᵘ, and the edges of Σ S from unlabelled to labelled rows.
func (r *reference) labelGraphs() (among, across *mat.Dense) {
	u, l := enginetest.Pick(r.unlabelled, r.n), enginetest.Pick(r.labelled, r.n)
	among, across = enginetest.Zero(r.z), enginetest.Zero(r.z)
	for _, b := range r.bases {
		among, across = enginetest.Plus(among, 1, b.su), enginetest.Plus(across, 1, enginetest.Mul(u.T(), u, b.s, l.T(), l))
	}
	return among, across
}

func (r *reference) labelSmoothness(y *mat.Dense) float64 {
	among, across := r.labelGraphs()
	return r.config.Beta4*enginetest.Spread(among, y, y) + r.config.Anchor*enginetest.Spread(across, y, r.y)
}

// pseudoLabels solves (24), then projects, sharpens and matches the prior.
func (r *reference) pseudoLabels() {
	weight, total := r.vote()
	among, across := r.labelGraphs()
	system := enginetest.Plus(enginetest.Plus(weight, 2*r.config.Beta4, enginetest.Laplacian(among)), r.config.Anchor, enginetest.Degrees(across))
	u := enginetest.Pick(r.unlabelled, r.n)
	y := enginetest.Solve(enginetest.Mul(u, system, u.T()), enginetest.Mul(u, enginetest.Plus(total, r.config.Anchor, enginetest.Mul(across, r.y))))
	for at := range r.unlabelled {
		row := y.RawRowView(at)
		enginetest.Simplex(row)
		for c := range row {
			row[c] = math.Pow(row[c], r.config.Power)
		}
		floats.Scale(1/floats.Sum(row), row)
		floats.AddConst(assess.ScoreFloor, row)
	}
	factor := slices.Repeat([]float64{1}, len(r.classSize))
	for step := 0; step < assess.PriorSteps && r.matchPrior; step++ {
		r.improveFactors(factor, refRescaled(y, factor))
	}
	enginetest.SetRows(r.y, r.unlabelled, refRescaled(y, factor))
}

func refRescaled(y *mat.Dense, factor []float64) *mat.Dense {
	scaled := enginetest.Mul(y, enginetest.Diagonal(1, factor))
	return enginetest.Solve(enginetest.Diagonal(1, mat.Col(nil, 0, enginetest.Mul(scaled, mat.NewVecDense(len(factor), slices.Repeat([]float64{1}, len(factor)))))), scaled)
}

// improveFactors takes one step toward the labelled rows' class shares.
func (r *reference) improveFactors(factor []float64, y *mat.Dense) {
	known, unknown := float64(len(r.labelled)), float64(len(r.unlabelled))
	evidence := 1 / (1/known + 1/unknown)
	var shares, mean, give []float64
	for c, size := range r.classSize {
		column := mat.Col(nil, c, y)
		shares, mean = append(shares, size/known), append(mean, floats.Sum(column)/unknown)
		give = append(give, 1-floats.Dot(column, column)/floats.Sum(column))
	}
	if r.leeway == 0 {
		r.leeway = assess.Leeway(shares, mean, evidence)
	}
	for c, share := range shares {
		stiffness := math.Pow(r.leeway, -2)
		step := (evidence*(share-mean[c])*give[c] - stiffness*math.Log(factor[c])) / (evidence*max(share, mean[c])*give[c]*give[c] + stiffness)
		factor[c] *= math.Exp(min(max(step/2, -1), 1))
	}
}
