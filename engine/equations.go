package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// setSystem sets A = a W² + β5 D + 2 β3 L_Z, which the updates of P and H share.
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

// setTarget sets R = a W² Y + β5 S B, where B = Σ_{t≠v} a_t F_t is what the
// other bases say.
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
