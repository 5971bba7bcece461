package batch

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// fewestFreedom is the fewest degrees of freedom from which a spread is judged.
	fewestFreedom = 3
	// A scaled feature with less variance than leastVariance is constant, apart from rounding.
	leastVariance = 1e-12
)

// A Reference describes one view of the labelled rows, free of batch effects.
type Reference struct {
	// Means is C×d, and has each class's mean.
	Means blas.Matrix
	// Weights is C×d, and has each class's linear discriminant: its mean, less the
	// overall one, times the inverse of the covariance within classes.
	Weights blas.Matrix
	// Variance has each feature's variance within a class and batch. A feature with 0 is
	// never corrected.
	Variance []float64
	// Sizes counts the rows behind each class's mean.
	Sizes []float64
	// Directions is the effective number of independent features, tr(Σ)² / tr(Σ²).
	Directions float64
	// Kurtosis is that of a typical feature. It says how far chance moves a spread.
	Kurtosis float64
	// Corrected is true if the fit removed batch effects from the view.
	Corrected bool
}

// expected returns the means that rows in classes of the given shares should have.
func (r *Reference) expected(shares []float64) []float64 {
	means := make([]float64, r.Means.Cols)
	for c, share := range shares {
		blas.Axpy(share, blas.Row(r.Means, c), means)
	}
	return means
}

// centre returns the mean of the labelled rows.
func (r *Reference) centre() []float64 {
	centre := r.expected(r.Sizes)
	compute.Scale(centre, 1/compute.Sum(r.Sizes))
	return centre
}

// newReference learns from the labelled rows x, which it overwrites. A missing cell is
// NaN. It returns nil if the rows are too few or do not vary.
func newReference(pool *compute.Pool, x blas.Matrix, layout *layout) (*Reference, error) {
	freedom := layout.freedom()
	if freedom < fewestFreedom {
		return nil, nil
	}
	centre, seen := centreColumns(x)
	means, uncertainty, err := layout.classMeans(pool, x)
	if err != nil {
		return nil, err
	}
	r := &Reference{Means: means, Sizes: layout.classSizes}
	noise := r.measureSpread(x, seen, freedom)
	if noise == 0 {
		return nil, nil
	}
	if err := r.discriminate(pool, x, freedom); err != nil {
		return nil, err
	}

	// The class means are shrunk toward each other as far as chance explains their differences.
	// Otherwise a correction would write their noise into batches with uneven classes, where
	// held-out rows would then seem to confirm it.
	between := 0.0
	for c, size := range r.Sizes {
		between += size / float64(x.Rows) * blas.Dot(blas.Row(means, c), blas.Row(means, c))
	}
	compute.Scale(means.Data, shrinkage(between, noise*uncertainty, r.Directions*max(layout.classes()-1, 1)))
	for c := range means.Rows {
		blas.Axpy(1, centre, blas.Row(means, c))
	}
	return r, nil
}

// centreColumns subtracts each column's mean, and puts 0 in its missing cells. It returns
// the means, and the share of each column that was not missing.
func centreColumns(x blas.Matrix) (means, seen []float64) {
	means, seen = columnMeans(x)
	for i := range x.Rows {
		row := blas.Row(x, i)
		for j, v := range row {
			if row[j] = v - means[j]; math.IsNaN(v) {
				row[j] = 0
			}
		}
	}
	compute.Scale(seen, 1/float64(x.Rows))
	return means, seen
}

// columnMeans returns the mean and the number of each column's cells that are not NaN.
func columnMeans(x blas.Matrix) (means, counts []float64) {
	means, counts = make([]float64, x.Cols), make([]float64, x.Cols)
	for i := range x.Rows {
		for j, v := range blas.Row(x, i) {
			if !math.IsNaN(v) {
				means[j] += v
				counts[j]++
			}
		}
	}
	for j, count := range counts {
		means[j] /= max(count, 1)
	}
	return means, counts
}

// measureSpread sets Variance and Kurtosis from the residuals, and returns the total variance. A
// feature that most rows lack gets a variance of 0 and is never corrected, since its class means
// are unreliable.
func (r *Reference) measureSpread(residuals blas.Matrix, seen []float64, freedom float64) (total float64) {
	squares, fourths := make([]float64, residuals.Cols), make([]float64, residuals.Cols)
	for i := range residuals.Rows {
		for j, v := range blas.Row(residuals, i) {
			squares[j] += v * v
			fourths[j] += v * v * v * v
		}
	}
	r.Variance = make([]float64, residuals.Cols)
	var kurtoses []float64
	for j, square := range squares {
		if seen[j] >= 0.5 && square/freedom > leastVariance {
			r.Variance[j] = square / freedom / seen[j]
			kurtoses = append(kurtoses, fourths[j]*float64(residuals.Rows)*seen[j]/(square*square))
		}
	}
	if len(kurtoses) > 0 {
		// Few rows understate a kurtosis, so it is taken as at least a normal one's.
		slices.Sort(kurtoses)
		r.Kurtosis = max(kurtoses[len(kurtoses)/2], 3)
	}
	return compute.Sum(r.Variance)
}

// discriminate sets Weights and Directions from the residuals and the centred Means.
// The covariance is shrunk toward a sphere, by up to half when features outnumber rows.
func (r *Reference) discriminate(pool *compute.Pool, residuals blas.Matrix, freedom float64) error {
	d := float64(residuals.Cols)
	trace, sphere := blas.Dot(residuals.Data, residuals.Data), d/(d+freedom)/2
	system, square, err := factorCovariance(pool, residuals, trace/d*sphere/(1-sphere))
	if err != nil {
		return err
	}
	r.Directions = max(trace*trace/square, 1)
	weights := blas.New(r.Means.Cols, r.Means.Rows)
	if err := system.Solve(pool, weights, transposed(r.Means)); err != nil {
		return err
	}
	r.Weights = transposed(weights)
	compute.Scale(r.Weights.Data, freedom/(1-sphere))
	return nil
}

// factorCovariance factors xᵀx + λI, and also returns the sum of the squares of xᵀx.
func factorCovariance(pool *compute.Pool, x blas.Matrix, lambda float64) (system *ridge.System, square float64, err error) {
	var gram blas.Matrix
	if x.Cols > x.Rows {
		gram = ridge.Outer(pool, x)
	} else {
		gram = blas.New(x.Cols, x.Cols)
		if err := blas.Gram(pool.Ctx, pool.Threads, gram, x); err != nil {
			return nil, 0, err
		}
	}
	for i := range gram.Rows {
		row := blas.Row(gram, i)
		square += 2*blas.Dot(row[:i], row[:i]) + row[i]*row[i]
	}
	if x.Cols > x.Rows {
		system, err = ridge.DualOf(pool, x, gram, lambda)
	} else {
		system, err = ridge.Primal(pool, gram, lambda)
	}
	return system, square, err
}

func transposed(m blas.Matrix) blas.Matrix {
	t := blas.New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range blas.Row(m, i) {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}
