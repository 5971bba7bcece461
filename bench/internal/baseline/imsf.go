package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	imsfSteps = 500
	// The search stops when a step is shorter than imsfTolerance times the length of the
	// weights.
	imsfTolerance = 1e-3
	// powerSteps steps of the power method find the largest eigenvalue closely enough, since a
	// gradient step still converges if it is a third too long.
	powerSteps = 20
)

// IMSF is incomplete multi-source feature learning (Yuan, Wang, Thompson, Narayan
// and Ye, 2012). The rows that have the same views are a task t, on those views'
// columns. For each class against the rest it minimises
//
//	Σₜ ½‖Xₜwₜ − yₜ‖² + λ Σⱼ ‖(wₜⱼ) over t‖
//
// by accelerated proximal gradient, with X and y centred in each task. λ is a share
// of the least value that makes w zero. Rows whose task has no label go to one more
// task, of all labelled rows with their views filled.
var IMSF = Comparator{
	Grid:    grid.Grid{{Name: "share", Values: []float64{0.1, 0.03, 0.01, 0.25}}},
	prepare: func(*table) (model, error) { return imsf{}, nil },
}

type imsf struct{}

// A task holds the centred labelled rows of one pattern of views.
type task struct {
	rows, columns []int // those that it predicts, and its columns among the joined views'
	views         []blas.Matrix
	x, y          blas.Matrix
	meanX, meanY  []float64
	// w are its weights, a column per class, and ahead the point at which the next gradient is taken.
	w, ahead, next blas.Matrix
}

func (t *table) newTask(rows, labelled []int, has func(v int) bool) *task {
	k, first := &task{rows: rows, y: t.oneHot(labelled)}, 0
	for v, z := range t.views {
		if has(v) {
			k.views = append(k.views, z)
			for j := range z.Cols {
				k.columns = append(k.columns, first+j)
			}
		}
		first += z.Cols
	}
	k.x = pick(labelled, k.views...)
	k.meanX, k.meanY = centre(k.x), centre(k.y)
	k.w = blas.New(k.x.Cols, k.y.Cols)
	k.ahead, k.next = compute.Clone(k.w), compute.Clone(k.w)
	return k
}

func (t *table) tasks() (tasks []*task) {
	var orphans []int
	for _, rows := range t.patterns() {
		labelled := slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return t.labels[i] < 0 })
		if len(labelled) == 0 {
			orphans = append(orphans, rows...)
			continue
		}
		tasks = append(tasks, t.newTask(rows, labelled, func(v int) bool { return t.present[v][rows[0]] }))
	}
	if len(orphans) > 0 {
		tasks = append(tasks, t.newTask(orphans, t.labelled, func(int) bool { return true }))
	}
	return tasks
}

func (imsf) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	tasks, scores := t.tasks(), blas.New(len(t.all), len(t.classSize))
	if err := t.groupLasso(tasks, s[0], imsfTolerance); err != nil {
		return scores, err
	}
	for _, k := range tasks {
		x, f := pick(k.rows, k.views...), blas.New(len(k.rows), scores.Cols)
		for at := range k.rows {
			floats.Sub(blas.Row(x, at), k.meanX)
			copy(blas.Row(f, at), k.meanY)
		}
		blas.Gemm(false, false, 1, x, k.w, 1, f)
		put(scores, k.rows, f)
	}
	return scores, nil
}

// groupLasso finds the w of every task. Its momentum restarts when it points uphill.
func (t *table) groupLasso(tasks []*task, share, tolerance float64) error {
	features, curvature := 0, negligible
	for _, k := range tasks {
		for _, j := range k.columns {
			features = max(features, j+1)
		}
		curvature = max(curvature, topEigenvalue(k.x))
	}
	norms, threshold := blas.New(features, len(t.classSize)), make([]float64, len(t.classSize))
	for n, run := 0, 0.0; n < imsfSteps; n++ {
		if err := t.ctx.Err(); err != nil {
			return err
		}
		gradientStep(tasks, 1/curvature, norms)
		for at, norm := range norms.Data {
			if c := at % norms.Cols; n == 0 { // the step from 0 shows the λ that keeps w there
				threshold[c] = max(threshold[c], share*norm)
			}
		}
		shrink(tasks, norms, threshold)
		var uphill, moved, size float64
		for _, k := range tasks {
			for at, next := range k.next.Data {
				uphill += (k.ahead.Data[at] - next) * (next - k.w.Data[at])
			}
			moved, size = moved+blas.SqDist(k.next.Data, k.w.Data), size+blas.Dot(k.next.Data, k.next.Data)
		}
		if run++; uphill > 0 {
			run = 0
		}
		for _, k := range tasks {
			floats.ScaleTo(k.ahead.Data, 1+run/(run+3), k.next.Data)
			blas.Axpy(-run/(run+3), k.w.Data, k.ahead.Data)
			k.w, k.next = k.next, k.w
		}
		if moved <= tolerance*tolerance*size {
			break
		}
	}
	return nil
}

// gradientStep sets each next to a step down from ahead, and norms to their length over the tasks.
func gradientStep(tasks []*task, step float64, norms blas.Matrix) {
	clear(norms.Data)
	for _, k := range tasks {
		residual := compute.Clone(k.y)
		blas.Gemm(false, false, -1, k.x, k.ahead, 1, residual)
		copy(k.next.Data, k.ahead.Data)
		blas.Gemm(true, false, step, k.x, residual, 1, k.next)
		for at, j := range k.columns {
			blas.MulAdd(blas.Row(norms, j), blas.Row(k.next, at), blas.Row(k.next, at), blas.Row(norms, j))
		}
	}
	for at, square := range norms.Data {
		norms.Data[at] = math.Sqrt(square)
	}
}

// shrink shortens each feature's weights over the tasks by its class's threshold, or to 0.
func shrink(tasks []*task, norms blas.Matrix, threshold []float64) {
	for _, k := range tasks {
		for at, j := range k.columns {
			row := blas.Row(k.next, at)
			for c, norm := range blas.Row(norms, j) {
				if norm > threshold[c] {
					row[c] *= 1 - threshold[c]/norm
				} else {
					row[c] = 0
				}
			}
		}
	}
}

// topEigenvalue returns the largest eigenvalue of xᵀx, by the power method.
func topEigenvalue(x blas.Matrix) (value float64) {
	v, xv := blas.New(x.Cols, 1), blas.New(x.Rows, 1)
	for j := range v.Data {
		v.Data[j] = math.Sin(float64(j + 1)) // no pattern of columns is at right angles to this
	}
	for range powerSteps {
		blas.Gemm(false, false, 1/max(floats.Norm(v.Data, 2), negligible), x, v, 0, xv)
		blas.Gemm(true, false, 1, x, xv, 0, v)
	}
	return floats.Norm(v.Data, 2)
}
