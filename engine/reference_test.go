package engine

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A reference is the equations of docs/method.md with N×N matrices. It takes
// from the engine only what is random, tied or tested elsewhere: the scaled
// views, the donors, the antecedents and random first labels.
type reference struct {
	Settings
	n                         int
	labels                    []int
	all, labelled, unlabelled []int
	classSize                 []float64
	bases                     []*refBase
	y, z                      *mat.Dense
	leeway                    float64
}

type refBase struct {
	joined         bool
	rules          int
	observed, lost []int
	a, lambda      float64
	w2             []float64
	q0, q, p       *mat.Dense
	s, su          *mat.Dense
}

func (b *refBase) outputs() *mat.Dense { return denseMul(b.q, b.p) }

func refWhere(rows []int, keep func(i int) bool) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return !keep(i) })
}

func newReference(s *solver) *reference {
	r := &reference{Settings: s.Settings, n: len(s.labels), labels: s.labels, classSize: make([]float64, len(s.classes))}
	r.y = mat.NewDense(r.n, len(s.classes), nil)
	for i, label := range r.labels {
		if r.all = append(r.all, i); label == NoLabel {
			r.unlabelled = append(r.unlabelled, i)
			continue
		}
		r.labelled = append(r.labelled, i)
		r.classSize[label]++
		r.y.Set(i, label, 1)
	}
	for v, b := range s.bases {
		r.bases = append(r.bases, r.newBase(b.q, s.Bases[v], len(s.bases)))
	}
	weight, total := r.vote()
	first := denseSolve(weight, total)
	for _, i := range r.unlabelled {
		denseSimplex(first.RawRowView(i))
		if r.y.SetRow(i, first.RawRowView(i)); r.Start == "random" {
			r.y.SetRow(i, blas.Row(s.y, i))
		}
	}
	for _, b := range r.bases {
		for _, i := range r.labelled {
			b.w2[i] *= max(1, *r.LabelWeight*float64(len(r.unlabelled))/float64(len(r.labelled)))
		}
	}
	return r
}

// newBase maps the rows by (2), weighs them by (8) and fits the labelled ones.
func (r *reference) newBase(from *features, base Base, bases int) *refBase {
	centres, widths := from.antecedents.Centres(), from.antecedents.Widths()
	b := &refBase{joined: len(from.views) > 1, rules: centres.Rows, a: 1 / float64(bases), lambda: *r.Beta1 * base.Ridge}
	b.q = mat.NewDense(r.n, b.rules*(centres.Cols+1), nil)
	for i := range r.n {
		z, share := []float64{1}, 0.0
		for _, v := range from.views {
			if z = append(z, v.row(int32(i))...); v.has(int32(i)) {
				share += 1 / float64(len(from.views))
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
			b.lost = append(b.lost, i)
		}
	}
	for m, i := range b.lost {
		donors := from.own.donors.from
		chosen, mean := donors.column[donors.start[m]:donors.start[m+1]], make([]float64, len(b.q.RawRowView(i)))
		for _, j := range chosen {
			floats.AddScaled(mean, 1/float64(len(chosen)), b.q.RawRowView(b.observed[j]))
		}
		b.q.SetRow(i, mean)
		b.w2[i] = math.Pow(float64(len(b.observed))/float64(r.n), 2)
	}
	b.q0 = mat.DenseCopyOf(b.q)
	pick := densePick(r.labelled, r.n)
	weight := denseMul(pick.T(), pick, denseDiagonal(b.a, b.w2))
	b.fit(weight, denseMul(weight, r.y))
	return b
}

// fit solves (Qᵀ A Q + β1 I) P = Qᵀ R.
func (b *refBase) fit(system, target *mat.Dense) {
	penalty := denseDiagonal(b.lambda, slices.Repeat([]float64{1}, b.q.RawMatrix().Cols))
	b.p = denseSolve(densePlus(denseMul(b.q.T(), system, b.q), 1, penalty), denseMul(b.q.T(), target))
}

// vote returns Σ a W² and Σ a W² F.
func (r *reference) vote() (weight, total *mat.Dense) {
	weight, total = mat.NewDense(r.n, r.n, nil), denseZero(r.y)
	for _, b := range r.bases {
		w := denseDiagonal(b.a, b.w2)
		weight, total = densePlus(weight, 1, w), densePlus(total, 1, denseMul(w, b.outputs()))
	}
	return weight, total
}

// labelGraph is (11), given each unlabelled row's neighbours.
func (r *reference) labelGraph(neighbours func(i int) []int) {
	r.z = denseGraph(r.y, r.unlabelled, 1, neighbours)
	for _, i := range r.labelled {
		for _, j := range r.labelled {
			if i == j || r.labels[i] != r.labels[j] {
				continue
			}
			if r.z.Set(i, j, 1); r.Cliques == "scaled" {
				r.z.Set(i, j, float64(r.Neighbours)/r.classSize[r.labels[i]])
			}
		}
	}
}

func (r *reference) viewLosses() (losses []float64) {
	for _, b := range r.bases {
		loss := denseSpread(denseDiagonal(1, b.w2), b.outputs(), r.y)
		if r.Loss == "mean" {
			loss /= floats.Sum(b.w2)
		}
		losses = append(losses, loss)
	}
	return losses
}

// viewWeights is (16).
func (r *reference) viewWeights() {
	logs := r.viewLosses()
	floats.Scale(-1 / *r.Beta2, logs)
	for v, b := range r.bases {
		b.a = math.Exp(logs[v] - floats.LogSumExp(logs))
	}
}

// viewGraphs is (10), with observed rows as the neighbours.
func (r *reference) viewGraphs(b *refBase) {
	if b.s, b.su = denseZero(r.z), denseZero(r.z); b.joined {
		return
	}
	x := b.q
	if columns := b.q.RawMatrix().Cols; r.GraphSpace == "features" { // sum over the rules, and drop the constant
		fold := mat.NewDense(columns, columns/b.rules, nil)
		for column := b.rules; column < columns; column++ {
			fold.Set(column, column/b.rules, 1)
		}
		x = denseMul(b.q, fold)
	}
	b.s = denseGraph(x, r.all, 0, func(i int) []int { return denseNearest(x, i, b.observed, r.Neighbours) })
	pick := densePick(r.unlabelled, r.n)
	b.su = denseMul(pick.T(), pick, b.s, pick.T(), pick)
	if r.UnlabelledGraph == "own" {
		among := refWhere(b.observed, func(i int) bool { return r.labels[i] == NoLabel })
		b.su = denseGraph(x, r.unlabelled, 0, func(i int) []int { return denseNearest(x, i, among, r.Neighbours) })
	}
}

// others returns B, and β5, which is 0 where there is no other base.
func (r *reference) others(b *refBase) (*mat.Dense, float64) {
	others := denseZero(r.y)
	for _, t := range r.bases {
		if t != b && r.Alignment == "raw" {
			others = densePlus(others, t.a, t.outputs())
		} else if t != b {
			others = densePlus(others, t.a/(1-b.a), t.outputs())
		}
	}
	return others, *r.Beta5 * min(float64(len(r.bases)-1), 1)
}

// equations returns A and R.
func (r *reference) equations(b *refBase) (system, target *mat.Dense) {
	others, beta5 := r.others(b)
	weight := denseDiagonal(b.a, b.w2)
	system = densePlus(densePlus(weight, beta5, denseDegrees(b.s)), 2**r.Beta3, denseLaplacian(r.z))
	return system, densePlus(denseMul(weight, r.y), beta5, denseMul(b.s, others))
}

func (r *reference) consequents(b *refBase) { b.fit(r.equations(b)) }

func (r *reference) imputeRows(b *refBase) {
	if len(b.lost) == 0 {
		return
	}
	system, target := r.equations(b)
	m, o := densePick(b.lost, r.n), densePick(b.observed, r.n)
	wanted := denseSolve(denseMul(m, system, m.T()), densePlus(denseMul(m, target), -1, denseMul(m, system, o.T(), o, b.outputs())))
	shift := densePlus(wanted, -1, denseMul(m, b.q0, b.p))
	denseSetRows(b.q, b.lost, densePlus(denseMul(m, b.q0), 1, denseMul(shift, densePseudoInverse(b.p))))
}

// baseTerms returns the terms of the objective in P and H, for the given Q and P.
func (r *reference) baseTerms(b *refBase, q, p *mat.Dense) Iteration {
	f := denseMul(q, p)
	others, beta5 := r.others(b)
	return Iteration{
		Error:            denseSpread(denseDiagonal(b.a, b.w2), f, r.y),
		Ridge:            b.lambda * math.Pow(mat.Norm(p, 2), 2),
		OutputSmoothness: *r.Beta3 * denseSpread(r.z, f, f),
		Alignment:        beta5 * denseSpread(b.s, f, others),
	}
}

// labelGraphs returns Σ Sᵘ, and the edges of Σ S from unlabelled to labelled rows.
func (r *reference) labelGraphs() (among, across *mat.Dense) {
	u, l := densePick(r.unlabelled, r.n), densePick(r.labelled, r.n)
	among, across = denseZero(r.z), denseZero(r.z)
	for _, b := range r.bases {
		among, across = densePlus(among, 1, b.su), densePlus(across, 1, denseMul(u.T(), u, b.s, l.T(), l))
	}
	return among, across
}

func (r *reference) labelSmoothness(y *mat.Dense) float64 {
	among, across := r.labelGraphs()
	return *r.Beta4*denseSpread(among, y, y) + *r.Anchor*denseSpread(across, y, r.y)
}

// pseudoLabels solves (24), then projects, sharpens and matches the prior.
func (r *reference) pseudoLabels() {
	weight, total := r.vote()
	among, across := r.labelGraphs()
	system := densePlus(densePlus(weight, 2**r.Beta4, denseLaplacian(among)), *r.Anchor, denseDegrees(across))
	u := densePick(r.unlabelled, r.n)
	y := denseSolve(denseMul(u, system, u.T()), denseMul(u, densePlus(total, *r.Anchor, denseMul(across, r.y))))
	for at := range r.unlabelled {
		row := y.RawRowView(at)
		denseSimplex(row)
		for c := range row {
			row[c] = math.Pow(row[c], r.Power)
		}
		floats.Scale(1/floats.Sum(row), row)
		floats.AddConst(scoreFloor, row)
	}
	factor := slices.Repeat([]float64{1}, len(r.classSize))
	for step := 0; step < priorSteps && r.Prior != "off"; step++ {
		r.improveFactors(factor, refRescaled(y, factor))
	}
	denseSetRows(r.y, r.unlabelled, refRescaled(y, factor))
}

func refRescaled(y *mat.Dense, factor []float64) *mat.Dense {
	scaled := denseMul(y, denseDiagonal(1, factor))
	return denseSolve(denseDiagonal(1, mat.Col(nil, 0, denseMul(scaled, mat.NewVecDense(len(factor), slices.Repeat([]float64{1}, len(factor)))))), scaled)
}

// improveFactors takes one step toward the labelled rows' class shares.
func (r *reference) improveFactors(factor []float64, y *mat.Dense) {
	known, unknown := float64(len(r.labelled)), float64(len(r.unlabelled))
	p := prior{evidence: 1 / (1/known + 1/unknown)}
	var mean, give []float64
	for c, size := range r.classSize {
		column := mat.Col(nil, c, y)
		p.shares, mean = append(p.shares, size/known), append(mean, floats.Sum(column)/unknown)
		give = append(give, 1-floats.Dot(column, column)/floats.Sum(column))
	}
	if r.leeway == 0 {
		r.leeway = p.judge(mean)
	}
	for c, share := range p.shares {
		stiffness := math.Pow(r.leeway, -2)
		step := (p.evidence*(share-mean[c])*give[c] - stiffness*math.Log(factor[c])) / (p.evidence*max(share, mean[c])*give[c]*give[c] + stiffness)
		factor[c] *= math.Exp(min(max(step/2, -1), 1))
	}
}
