package batch

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// slack is the weight, in rows, that pulls a batch's offset toward 0. It matters only for a
// class that shares no batch with another. The difference of such a class is then put down to
// the class, and not to its batches.
const slack = 0.01

// A layout says how some labelled rows fall into classes and batches.
type layout struct {
	class, batch []int       // of each row; the batches are numbered from 0 without gaps
	counts       blas.Matrix // batches × classes
	classSizes   []float64
}

// newLayout returns the layout of some rows, given the class and the batch of all rows.
// With no batches, all are in one. Rows of unknown batch count as one batch.
func newLayout(rows []int32, class, batches []int, classes int) *layout {
	l, numbers := &layout{classSizes: make([]float64, classes)}, make(map[int]int)
	for _, i := range rows {
		batch := 0
		if batches != nil {
			batch = max(batches[i], -1)
		}
		if _, known := numbers[batch]; !known {
			numbers[batch] = len(numbers)
		}
		l.class, l.batch = append(l.class, class[i]), append(l.batch, numbers[batch])
	}
	l.counts = blas.New(len(numbers), classes)
	for at, c := range l.class {
		blas.Row(l.counts, l.batch[at])[c]++
		l.classSizes[c]++
	}
	return l
}

// classes counts those that have a row.
func (l *layout) classes() (count float64) {
	for _, size := range l.classSizes {
		count += min(size, 1)
	}
	return count
}

// freedom returns the degrees of freedom that class means and batch offsets leave.
func (l *layout) freedom() float64 { return float64(len(l.class)-l.counts.Rows+1) - l.classes() }

// confounding returns the share of the classes' variance that lies between batches
// (Goodman and Kruskal's τ), and whether that is clearly more than chance gives.
func (l *layout) confounding() (share float64, clear bool) {
	impurity := func(counts []float64) float64 {
		return compute.Sum(counts) - blas.Dot(counts, counts)/compute.Sum(counts)
	}
	within, total := 0.0, impurity(l.classSizes)
	if l.counts.Rows < 2 || !(total > 0) {
		return 0, false
	}
	for g := range l.counts.Rows {
		within += impurity(blas.Row(l.counts, g))
	}
	share = 1 - within/total
	chance := float64(l.counts.Rows-1) / float64(len(l.class)-1)
	return share, shrinkage(share, chance, float64(l.counts.Rows-1)*(l.classes()-1)) > 0
}

// classMeans fits x = class mean + batch offset by least squares, and replaces the centred
// rows x with the residuals. It returns the C×d means, and the variance of a row's class
// mean as a multiple of the noise's.
func (l *layout) classMeans(pool *compute.Pool, x blas.Matrix) (means blas.Matrix, uncertainty float64, err error) {
	// Regressing on class indicators that are centred in each batch eliminates the offsets.
	n, classes := x.Rows, len(l.classSizes)
	contrasts, normal := blas.New(n, classes), blas.New(classes, classes)
	for i, c := range l.class {
		counts, row := blas.Row(l.counts, l.batch[i]), blas.Row(contrasts, i)
		blas.Axpy(-1/(compute.Sum(counts)+slack), counts, row)
		row[c]++
		blas.Axpy(1, row, blas.Row(normal, c))
	}
	system, err := ridge.Primal(pool, normal, ridge.MinLambda)
	if err != nil {
		return means, 0, err
	}
	estimator := blas.New(classes, n) // the means are this times x
	if err := system.Solve(pool, estimator, transposed(contrasts)); err != nil {
		return means, 0, err
	}
	overall := make([]float64, n)
	for c, size := range l.classSizes {
		blas.Axpy(size/float64(n), blas.Row(estimator, c), overall)
	}
	for c, size := range l.classSizes {
		if row := blas.Row(estimator, c); size > 0 {
			blas.Axpy(-1, overall, row)
			uncertainty += size / float64(n) * blas.Dot(row, row)
		}
	}
	means = blas.New(classes, x.Cols)
	blas.Gemm(false, false, 1, estimator, x, 0, means)
	l.subtract(x, means)
	return means, uncertainty, nil
}

// subtract takes from each row its class's mean, and then what is left of its batch's.
func (l *layout) subtract(x, means blas.Matrix) {
	sums := blas.New(l.counts.Rows, x.Cols)
	for i, c := range l.class {
		blas.Axpy(-1, blas.Row(means, c), blas.Row(x, i))
		blas.Axpy(1, blas.Row(x, i), blas.Row(sums, l.batch[i]))
	}
	for i, g := range l.batch {
		blas.Axpy(-1/compute.Sum(blas.Row(l.counts, g)), blas.Row(sums, g), blas.Row(x, i))
	}
}
