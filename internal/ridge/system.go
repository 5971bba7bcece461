package ridge

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// MinLambda keeps the solution unique when no penalty is asked for.
	MinLambda = 1e-8
	// minLambdaShare is the least λ, as a share of the largest diagonal entry,
	// under which a Gram matrix can still be factored and used in float64.
	minLambdaShare = 1e-11
)

// A System is a factored XᵀX + λI.
type System struct {
	factor blas.Matrix
	lambda float64
	x      blas.Matrix // no rows in the primal form
}

// Primal factors the system whose XᵀX has the lower triangle gram, in place.
func Primal(pool *compute.Pool, gram blas.Matrix, lambda float64) (*System, error) {
	lambda, err := factorise(pool, gram, lambda)
	return &System{factor: gram, lambda: lambda}, err
}

// Dual factors the system of x, which it keeps.
func Dual(pool *compute.Pool, x blas.Matrix, lambda float64) (*System, error) {
	return DualOf(pool, x, Outer(pool, x), lambda)
}

// DualOf is Dual for a caller that has [Outer] of x already, which it factors in place.
func DualOf(pool *compute.Pool, x, outer blas.Matrix, lambda float64) (*System, error) {
	s, err := Primal(pool, outer, lambda)
	s.x = x
	return s, err
}

// Solve sets dst to (XᵀX + λI)⁻¹·b. The dual form uses Woodbury's identity,
// (b − Xᵀ(XXᵀ + λI)⁻¹X·b) / λ.
func (s *System) Solve(pool *compute.Pool, dst, b blas.Matrix) error {
	if s.x.Rows == 0 {
		copy(dst.Data, b.Data)
		blas.SolveCholesky(s.factor, dst)
		return pool.Ctx.Err()
	}
	t := blas.New(s.x.Rows, b.Cols)
	if err := blas.Mul(pool.Ctx, pool.Threads, false, false, t, s.x, b); err != nil {
		return err
	}
	blas.SolveCholesky(s.factor, t)
	err := blas.Mul(pool.Ctx, pool.Threads, true, false, dst, s.x, t)
	for i, v := range b.Data {
		dst.Data[i] = (v - dst.Data[i]) / s.lambda
	}
	return err
}

// Outer returns the lower triangle of x·xᵀ.
func Outer(pool *compute.Pool, x blas.Matrix) blas.Matrix { return design.FromDense(x).Outer(pool) }

// factorise replaces the lower triangle of a Gram matrix g with the Cholesky
// factor of g + λI, and returns λ, raised if rounding would swamp it.
func factorise(pool *compute.Pool, g blas.Matrix, lambda float64) (float64, error) {
	for i := range g.Rows {
		lambda = max(lambda, minLambdaShare*blas.Row(g, i)[i])
	}
	for i := range g.Rows {
		blas.Row(g, i)[i] += lambda
	}
	if err := blas.Cholesky(pool.Ctx, pool.Threads, g); err != nil {
		if pool.Ctx.Err() != nil {
			return 0, pool.Ctx.Err()
		}
		return 0, fmt.Errorf("factoring a Gram matrix: %w", err)
	}
	return lambda, nil
}
