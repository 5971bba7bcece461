package engine

import (
	"context"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// pseudoLabels solves (24) on the unlabelled rows,
//
//	(Σ a W² + 2 β4 Σ L_Sᵘ + anchor Σ D_ul) Y = Σ a W² F + anchor Σ S_ul Y_l,
//
// then projects each row onto the simplex, sharpens it and matches the prior.
func (s *solver) pseudoLabels() error {
	n := s.y.Rows
	total, weight := s.product.matrix(n, s.y.Cols), s.edgeWeights.slice(n)
	s.vote(total, weight)
	// Y has been used, so its unlabelled rows can hold the first guess. Its
	// labelled rows are 0 during the solve, which masks their edges.
	s.each(n, rowGrain, func(_ *desk, lo, hi int) {
		for i := lo; i < hi; i++ {
			y := blas.Row(s.y, i)
			if clear(y); s.labels[i] == NoLabel {
				blas.Axpy(1/weight[i], blas.Row(total, i), y)
			}
		}
	})
	if *s.Beta4 > 0 || *s.Anchor > 0 {
		if err := s.smoothLabels(total, weight); err != nil {
			return err
		}
	}
	moved := s.total(n, func(lo, hi int) (t float64) {
		for i := lo; i < hi; i++ {
			y, voted := blas.Row(s.y, i), blas.Row(s.voted, i)
			if s.labels[i] != NoLabel {
				blas.Axpy(1/weight[i], blas.Row(total, i), y)
			}
			t += blas.SqDist(y, voted)
			copy(voted, y)
			if clear(y); s.labels[i] != NoLabel {
				y[s.labels[i]] = 1
			} else {
				s.sharpen.soften(y, voted)
			}
		}
		return t
	})
	s.now().Change = math.Sqrt(moved / float64(n))
	s.matchPrior()
	return nil
}

// vote sets total to Σ a W² F and weight to Σ a W².
func (s *solver) vote(total blas.Matrix, weight []float64) {
	s.each(total.Rows, rowGrain, func(_ *desk, lo, hi int) {
		clear(span(total, lo, hi))
		clear(weight[lo:hi])
		for _, b := range s.bases {
			for i := lo; i < hi; i++ {
				weight[i] += b.a * b.w2[i]
				blas.Axpy(b.a*b.w2[i], blas.Row(b.f, i), blas.Row(total, i))
			}
		}
	})
}

// smoothLabels solves the equations above in place in Y.
func (s *solver) smoothLabels(total blas.Matrix, weight []float64) error {
	n := s.y.Rows
	system, rhs := &unlabelledSystem{solver: s}, s.rhs.matrix(n, s.y.Cols)
	system.Diagonal = s.diagonal.slice(n)
	copy(system.Diagonal, weight)
	copy(rhs.Data, total.Data)
	anchored := 0.0
	for _, b := range s.bases {
		if b.q.own == nil {
			continue
		}
		masked := 0.0 // the weight in the diagonal of edges that the mask removes
		if *s.Beta4 > 0 {
			g := &b.similar.unlabelled
			if s.UnlabelledGraph == "restricted" {
				g, masked = &b.similar.all, 2**s.Beta4
			}
			system.Terms = append(system.Terms, sparsegraph.Term{Scale: 2 * *s.Beta4, Graph: g})
			blas.Axpy(2**s.Beta4, g.Degrees(), system.Diagonal)
		}
		if masked == 0 && *s.Anchor == 0 {
			continue
		}
		edges := b.similar.all.CSR().RawMatrix()
		for _, j := range s.labelled {
			for e := edges.Indptr[j]; e < edges.Indptr[j+1]; e++ {
				if i, w := edges.Ind[e], edges.Data[e]; s.labels[i] == NoLabel {
					system.Diagonal[i] = max(system.Diagonal[i]+(*s.Anchor-masked)*w, weight[i])
					blas.Row(rhs, i)[s.labels[j]] += *s.Anchor * w
					anchored += *s.Anchor * w
				}
			}
		}
	}
	system.mask(rhs)
	if err := s.solve("pseudo labels", system, s.y, rhs, s.pool); err != nil {
		return err
	}
	s.recordLabelSmoothness(s.y, rhs, total, weight, anchored)
	return nil
}

// unlabelledSystem is a system over all rows that acts as its part on the
// unlabelled ones, given vectors that are 0 elsewhere. It saves copying graphs.
type unlabelledSystem struct {
	sparsegraph.System
	solver *solver
}

func (u *unlabelledSystem) Mul(ctx context.Context, threads int, dst, x blas.Matrix) error {
	err := u.System.Mul(ctx, threads, dst, x)
	u.mask(dst)
	return err
}

func (u *unlabelledSystem) mask(x blas.Matrix) {
	for _, i := range u.solver.labelled {
		clear(blas.Row(x, int(i)))
	}
}
