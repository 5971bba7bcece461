package solver

import (
	"math"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// fewestRowsPerColumn and mostRowsPerColumn bound the preconditioner's sample of
	// rows, per column of Q. Beyond the latter, A's graph term limits what it can do.
	fewestRowsPerColumn, mostRowsPerColumn = 4, 128
	// errorReduction is the logarithm of the factor by which all of a fit's solves
	// for one P must shrink their squared errors.
	errorReduction = 24
	// stepSlowness is how much slower a step's narrow products run than the
	// preconditioner's square ones.
	stepSlowness = 2
	// weightDrift is the factor by which a view weight may change before the
	// preconditioner is stale.
	weightDrift = 2
	// stepsSaved is about how many steps a new preconditioner saves after imputed rows
	// have moved.
	stepsSaved = 2
)

// A preconditioner stands in for the equations for P. It is kept between
// iterations.
type preconditioner struct {
	system *ridge.System
	weight float64 // the view weight when it was built
	sample rowSample
}

// A rowSample has up to limit rows of each of three kinds, and says how many
// rows one of each kind stands for.
type rowSample struct {
	limit     int
	rows      []int32
	standsFor [3]float64
}

// refresh builds the preconditioner if there is none, if it is stale, or if it
// costs less than the steps that it would save.
func (pc *preconditioner) refresh(e *env, b *base, diagonal []float64) error {
	n, p := float64(b.f.Rows), float64(b.q.Width())
	// Costs are in multiply-adds. A sample of γ·p rows shrinks the error by about
	// √γ a step, so a larger one costs more itself and saves steps.
	step := stepSlowness * 2 * n * p * float64(b.f.Cols)
	cost := func(rows float64) float64 { return rows * p * min(rows, p) / 2 }
	rows, least := n, cost(n)+step*errorReduction/math.Log(mostRowsPerColumn)
	for gamma := float64(fewestRowsPerColumn); gamma <= mostRowsPerColumn && gamma*p < n; gamma *= 2 {
		if total := cost(gamma*p) + step*errorReduction/math.Log(gamma); total < least {
			rows, least = gamma*p, total
		}
	}
	moved := b.q.Moved() && cost(rows) < stepsSaved*step
	if pc.system == nil || moved || b.a > weightDrift*pc.weight || b.a < pc.weight/weightDrift {
		return pc.build(e, b, diagonal, int(rows))
	}
	return nil
}

// build factors Qᵀ diag(A) Q + β1 I, estimated from at most n rows of each
// kind. Labelled rows and outliers weigh far more than the rest, and a sample of
// all rows would misjudge them.
func (pc *preconditioner) build(e *env, b *base, diagonal []float64, n int) (err error) {
	kind := func(i int32) int {
		if e.labels.Known(i) {
			return 0
		} else if b.q.Outlier(i) {
			return 1
		}
		return 2
	}
	if pc.sample.limit != n {
		pc.sample = rowSample{limit: n}
		for k := range pc.sample.standsFor {
			all := compute.Filter(e.all, func(i int32) bool { return kind(i) == k })
			pc.sample.rows, pc.sample.standsFor[k] = append(pc.sample.rows, compute.Sample(all, n)...), max(1, float64(len(all))/float64(n))
		}
	}
	rows, standsFor := pc.sample.rows, pc.sample.standsFor
	pc.weight = b.a
	pc.system, err = b.q.Factor(e.pool, rows, func(i int32) float64 { return math.Sqrt(standsFor[kind(i)] * diagonal[i]) }, b.lambda)
	return err
}
