package ridge

import (
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// The error of an estimated leverage is in proportion to it, so a row gets as much work as its
// leverage needs to stay within about 0.05.
const (
	// firstProbes random directions estimate every leverage, to about 0.3 of itself.
	firstProbes = 24
	// Above notableLeverage, probes directions in all estimate it to about an eighth.
	notableLeverage, probes = 0.1, 128
	// With fewer rows than tallRows a column, many leverages are notable, and all get every probe.
	tallRows = 5
	// Above highLeverage it is computed exactly.
	highLeverage = 0.4
)

// leverages returns wᵢ²·xᵢᵀ(XᵀW²X + λI)⁻¹xᵢ. That costs more than the Gram matrix,
// so for a wide X it estimates them, and computes only the high ones.
func (r *Regression) leverages(pool *compute.Pool) []float64 {
	h, exact := make([]float64, len(r.weight)), compute.UpTo(len(r.weight))
	if r.x.Width() > 4*probes {
		r.estimateLeverages(pool, h)
		exact = compute.Filter(exact, func(i int32) bool { return h[i] > highLeverage })
	}
	r.eachBlock(pool, exact, func(ws *compute.Workspace, x blas.Matrix, rows []int32) {
		found := ws.Work.Slice(len(rows))
		r.inverse.leverages(ws, found, x)
		for at, i := range rows {
			h[i] = r.weight[i] * found[at]
		}
	})
	return h
}

// estimateLeverages sets h by random directions whose covariance is the inverse.
func (r *Regression) estimateLeverages(pool *compute.Pool, h []float64) {
	signs, random := blas.New(r.x.Width(), probes), rand.New(rand.NewPCG(0, 0))
	for at := range signs.Data {
		signs.Data[at] = float64(2*random.IntN(2) - 1)
	}
	directions := r.inverse.root(pool, signs)
	if len(h) < tallRows*r.x.Width() {
		r.probeAll(pool, h, directions)
		return
	}
	first := blas.New(directions.Rows, firstProbes)
	for j := range first.Rows {
		copy(blas.Row(first, j), blas.Row(directions, j))
	}
	r.probeAll(pool, h, first)
	notable := compute.Filter(compute.UpTo(len(h)), func(i int32) bool { return h[i] > notableLeverage })
	r.eachBlock(pool, notable, func(ws *compute.Workspace, x blas.Matrix, rows []int32) {
		more := ws.Wide.Matrix(len(rows), probes-firstProbes)
		blas.Gemm(false, false, 1, x, compute.ColumnsFrom(directions, firstProbes), 0, more)
		for at, i := range rows {
			h[i] = (firstProbes*h[i] + r.weight[i]*blas.Dot(blas.Row(more, at), blas.Row(more, at))) / probes
		}
	})
}

// probeAll sets h to the mean square of each weighted row along the columns of directions.
func (r *Regression) probeAll(pool *compute.Pool, h []float64, directions blas.Matrix) {
	probed := blas.New(len(h), directions.Cols)
	r.x.Mul(pool, probed, directions)
	for i, w := range r.weight {
		h[i] = w * blas.Dot(blas.Row(probed, i), blas.Row(probed, i)) / float64(probed.Cols)
	}
}

// eachBlock calls use on blocks of the given rows of X, which ascend, expanded into ws.Features.
func (r *Regression) eachBlock(pool *compute.Pool, rows []int32, use func(ws *compute.Workspace, x blas.Matrix, rows []int32)) {
	pool.Each(len(rows), 2*panel, func(ws *compute.Workspace, lo, hi int) {
		x, block := ws.Features.Matrix(hi-lo, r.x.Width()), rows[lo:hi]
		for first, last := 0, 0; first < len(block); first = last {
			for last < len(block) && int(block[last]-block[first]) == last-first {
				last++
			}
			r.x.Expand(ws, blas.Rows(x, first, last), int(block[first]))
		}
		use(ws, x, block)
	})
}
