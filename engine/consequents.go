package engine

import (
	"context"
	"errors"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const (
	// guideWork is the multiply-adds that a preconditioner may always cost.
	guideWork = 1 << 31
	// guideRowsPerColumn is the fewest sampled rows per column of Q that still
	// give a good preconditioner.
	guideRowsPerColumn = 16
	// guideSteps is how long conjugate gradients may run before the
	// preconditioner is thought stale and is built again from all rows.
	guideSteps = 40
)

// consequents solves (17): (Qᵀ A Q + β1 I) P = Qᵀ R, with
//
//	A = a W² + β5 D + 2 β3 L_Z    and    R = a W² Y + β5 S B.
//
// It runs conjugate gradients from the last P, so Q is only ever multiplied by
// C columns. The preconditioner is the same system with A cut to its diagonal.
func (b *ruleBase) consequents() error {
	b.setSystem()
	if err := b.setTarget(); err != nil {
		return err
	}
	rhs := blas.New(b.p.Rows, b.p.Cols)
	b.q.mulT(rhs, b.target)
	if b.guide == nil {
		p := b.q.width()
		if err := b.setGuide(max(guideRowsPerColumn*p, 2*guideWork/p/p)); err != nil {
			return err
		}
	}
	brief := sparsegraph.CG{Tolerance: b.Tolerance, MaxIterations: guideSteps, Threads: b.threads}
	_, err := brief.Solve(b.ctx, normalEquations{b}, b.p, rhs)
	if errors.Is(err, sparsegraph.ErrNotConverged) {
		if err = b.setGuide(b.y.Rows); err == nil {
			err = b.solve("consequents", normalEquations{b}, b.p, rhs)
		}
	}
	b.now().Ridge += b.lambda() * blas.Dot(b.p.Data, b.p.Data)
	return err
}

// setSystem sets A.
func (b *ruleBase) setSystem() {
	diagonal := b.diagonal.slice(b.y.Rows)
	for i, w2 := range b.w2 {
		diagonal[i] = b.a * w2
	}
	b.system = sparsegraph.System{Diagonal: diagonal}
	if b.aligned() {
		blas.Axpy(*b.Beta5, b.similar.all.Degrees(), diagonal)
	}
	if *b.Beta3 > 0 {
		blas.Axpy(2**b.Beta3, b.z.degrees, diagonal)
		b.system.Terms = []sparsegraph.Term{{Scale: 2 * *b.Beta3, Graph: &b.z.nearest}}
		b.system.Cliques = &sparsegraph.Cliques{Group: b.z.cliques.Group, Weight: make([]float64, len(b.classes))}
		blas.Axpy(2**b.Beta3, b.z.cliques.Weight, b.system.Cliques.Weight)
	}
}

// setTarget sets R, where B = Σ_{t≠v} a_t F_t is what the other bases say.
func (b *ruleBase) setTarget() error {
	n := b.y.Rows
	b.target = b.rhs.matrix(n, b.y.Cols)
	b.each(n, rowGrain, func(_ *desk, lo, hi int) {
		for i := lo; i < hi; i++ {
			target, weight := blas.Row(b.target, i), b.a*b.w2[i]
			for c, y := range blas.Row(b.y, i) {
				target[c] = weight * y
			}
		}
	})
	if !b.aligned() {
		return nil
	}
	divisor := 1.0
	if b.Alignment == "normalised" {
		divisor = 0
		for _, t := range b.bases {
			if t != b {
				divisor += t.a
			}
		}
	}
	others, degrees := b.product.matrix(n, b.y.Cols), b.similar.all.Degrees()
	// This is the part of the β5 term that F does not affect. See recordTerms.
	b.now().Alignment += *b.Beta5 * b.total(n, func(lo, hi int) (t float64) {
		clear(span(others, lo, hi))
		for _, other := range b.bases {
			if other != b {
				blas.Axpy(other.a/divisor, span(other.f, lo, hi), span(others, lo, hi))
			}
		}
		for i := lo; i < hi; i++ {
			t += degrees[i] * blas.Dot(blas.Row(others, i), blas.Row(others, i))
		}
		return t
	})
	return b.similar.all.MulAdd(b.ctx, b.threads, b.target, *b.Beta5, others)
}

// setGuide factors Qᵀ diag(A) Q + β1 I, estimated from at most n rows.
func (b *ruleBase) setGuide(n int) (err error) {
	rows := sample(b.problem.all, n)
	standsFor := float64(b.y.Rows) / float64(len(rows))
	b.guide, err = b.q.newRidge(rows, func(i int32) float64 { return math.Sqrt(standsFor * b.system.Diagonal[i]) }, b.lambda())
	return err
}

// normalEquations is the operator Qᵀ A Q + β1 I. It uses F as scratch space.
type normalEquations struct{ b *ruleBase }

func (e normalEquations) Mul(ctx context.Context, threads int, dst, p blas.Matrix) error {
	b := e.b
	product := b.product.matrix(b.y.Rows, p.Cols)
	b.q.mul(b.f, p)
	if err := b.system.Mul(ctx, threads, product, b.f); err != nil {
		return err
	}
	b.q.mulT(dst, product)
	blas.Axpy(b.lambda(), p.Data, dst.Data)
	return ctx.Err()
}

func (e normalEquations) Precondition(_ context.Context, _ int, dst, r blas.Matrix) error {
	return e.b.guide.solve(dst, r)
}
