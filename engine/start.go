package engine

import (
	"math"
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
)

// firstLabels sets the first consequents and pseudo labels: by a ridge fit on
// the labelled rows, or at random.
func (s *solver) firstLabels() error {
	if err := s.firstConsequents(); err != nil {
		return err
	}
	labelWeight := max(1, *s.LabelWeight*float64(len(s.unlabelled))/float64(len(s.labelled)))
	for _, b := range s.bases {
		for _, i := range s.labelled {
			b.w2[i] *= labelWeight
		}
	}
	if s.Start == "random" {
		s.randomLabels()
		return nil
	}
	weight := s.diagonal.slice(s.y.Rows)
	s.vote(s.voted, weight)
	s.each(len(s.unlabelled), rowGrain, func(_ *desk, lo, hi int) {
		for _, i := range s.unlabelled[lo:hi] {
			scale(blas.Row(s.voted, int(i)), 1/weight[i])
			projectToSimplex(blas.Row(s.y, int(i)), blas.Row(s.voted, int(i)))
		}
	})
	for _, i := range s.labelled {
		scale(blas.Row(s.voted, int(i)), 1/weight[i])
	}
	return nil
}

// fitLabelled solves (Qᵀ aW² Q + β1 I) P = Qᵀ aW² Y on the labelled rows.
func (b *ruleBase) fitLabelled() error {
	r, err := b.q.newRidge(b.labelled, func(i int32) float64 { return math.Sqrt(b.a * b.w2[i]) }, b.lambda())
	if err != nil {
		return err
	}
	if r.x.Rows > 0 { // P = Xᵀ(XXᵀ + λI)⁻¹·y is more accurate than Woodbury's identity
		y := blas.New(len(b.labelled), b.y.Cols)
		for at, i := range b.labelled {
			blas.Row(y, at)[b.labels[i]] = math.Sqrt(b.a * b.w2[i])
		}
		blas.SolveCholesky(r.factor, y)
		return blas.Mul(b.ctx, b.threads, true, false, b.p, r.x, y)
	}
	for _, i := range b.labelled {
		blas.Row(b.f, int(i))[b.labels[i]] = b.a * b.w2[i]
	}
	b.q.mulT(b.p, b.f)
	return r.solve(b.p, b.p)
}

// lambda returns the base's ridge penalty.
func (b *ruleBase) lambda() float64 { return max(*b.Beta1*b.ridge, minRidge) }

func (s *solver) randomLabels() {
	random := rand.New(rand.NewPCG(s.problem.options.Seed, streamLabels))
	for _, i := range s.unlabelled {
		y := blas.Row(s.y, int(i))
		for c := range y {
			if s.classSize[c] > 0 {
				y[c] = 1 - random.Float64()
			}
		}
		scale(y, 1/sum(y))
	}
}
