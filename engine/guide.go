package engine

import "math"

// The guide is the preconditioner of the equations for P.
const (
	// fewestRowsPerColumn and mostRowsPerColumn bound its sample of rows, per
	// column of Q. Beyond the latter, A's graph term limits what it can do.
	fewestRowsPerColumn, mostRowsPerColumn = 4, 128
	// guideReduction is the logarithm of the factor by which all of a fit's solves
	// for one P must shrink their squared errors.
	guideReduction = 24
	// stepSlowness is how much slower a step's narrow products run than the
	// guide's square ones.
	stepSlowness = 2
	// guideDrift is the factor by which a view weight may change before the
	// guide is stale.
	guideDrift = 2
	// guideSaves is about how many steps a new guide saves after imputed rows
	// have moved.
	guideSaves = 2
)

// A guideSample has up to limit rows of each of three kinds, and says how many
// rows one of each kind stands for.
type guideSample struct {
	limit     int
	rows      []int32
	standsFor [3]float64
}

// refreshGuide builds the guide if there is none, if it is stale, or if it costs
// less than the steps that it would save.
func (b *ruleBase) refreshGuide() error {
	n, p := float64(b.y.Rows), float64(b.q.width())
	// Costs are in multiply-adds. A sample of γ·p rows shrinks the error by about
	// √γ a step, so a larger one costs more itself and saves steps.
	step := stepSlowness * 2 * n * p * float64(b.y.Cols)
	cost := func(rows float64) float64 { return rows * p * min(rows, p) / 2 }
	rows, least := n, cost(n)+step*guideReduction/math.Log(mostRowsPerColumn)
	for gamma := float64(fewestRowsPerColumn); gamma <= mostRowsPerColumn && gamma*p < n; gamma *= 2 {
		if total := cost(gamma*p) + step*guideReduction/math.Log(gamma); total < least {
			rows, least = gamma*p, total
		}
	}
	moved := b.q.shift.Rows > 0 && cost(rows) < guideSaves*step
	if b.guide == nil || moved || b.a > guideDrift*b.guideWeight || b.a < b.guideWeight/guideDrift {
		return b.setGuide(int(rows))
	}
	return nil
}

// setGuide factors Qᵀ diag(A) Q + β1 I, estimated from at most n rows of each
// kind. Labelled rows and outliers weigh far more than the rest, and a sample of
// all rows would misjudge them.
func (b *ruleBase) setGuide(n int) (err error) {
	kind := func(i int32) int {
		if at := b.q.place(i); b.known(i) {
			return 0
		} else if at < len(b.q.outlier) && b.q.outlier[at] {
			return 1
		}
		return 2
	}
	if b.guideSample.limit != n {
		b.guideSample = guideSample{limit: n}
		for k := range b.guideSample.standsFor {
			all := filter(b.problem.all, func(i int32) bool { return kind(i) == k })
			b.guideSample.rows, b.guideSample.standsFor[k] = append(b.guideSample.rows, sample(all, n)...), max(1, float64(len(all))/float64(n))
		}
	}
	rows, standsFor := b.guideSample.rows, b.guideSample.standsFor
	b.guideWeight = b.a
	b.guide, err = b.q.newRidge(rows, func(i int32) float64 { return math.Sqrt(standsFor[kind(i)] * b.system.Diagonal[i]) }, b.lambda())
	return err
}
