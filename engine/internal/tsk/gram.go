package tsk

import (
	"iter"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// With fewer rules or inputs than these, forming their pairs costs more than it saves,
	// unless rules are skipped too.
	fewestPairedRules, fewestPairedInputs = 8, 5
	// At least gramBand pairs make one product.
	gramBand = 320
)

// pairs returns the number of pairs a ≥ b below n. That of (a, b) is pairs(a) + b.
func pairs(n int) int { return n * (n + 1) / 2 }

// Gram returns the lower triangle of QᵀW²Q.
func (w *patchwork) Gram(pool *compute.Pool, weight []float64) blas.Matrix {
	if !w.skips && (w.rules < fewestPairedRules || w.inputs < fewestPairedInputs) {
		return ridge.ExpandedGram(pool, w, weight)
	}
	return w.pairedGram(pool, weight, patch.addPairs)
}

// pairedGram returns the lower triangle of QᵀW²Q. Its entry for the inputs i and j of the rules k and l
// is Σ w² xᵢxⱼ μₖμₗ. That is symmetric in each pair, so half of the triangle repeats the rest. add is
// as [patch.addPairs].
func (w *patchwork) pairedGram(pool *compute.Pool, weight []float64, add func(patch, *compute.Workspace, blas.Matrix, []float64)) blas.Matrix {
	sums := new(compute.Buffer).Sums(pairs(w.rules), pairs(w.inputs))
	w.sum(pool, sums.Data, func(ws *compute.Workspace, t patch, acc []float64) { add(t, ws, withData(sums, acc), weight) })
	return w.unfold(pool, sums)
}

// withData returns a matrix that is laid out like m.
func withData(m blas.Matrix, data []float64) blas.Matrix {
	m.Data = data
	return m
}

// bands cuts the pairs a ≥ b below n into ranges of a.
func bands(n int) iter.Seq2[int, int] {
	return func(yield func(first, last int) bool) {
		for first, last := 0, 0; first < n; first = last {
			for last < n && pairs(last)-pairs(first) < gramBand {
				last++
			}
			if !yield(first, last) {
				return
			}
		}
	}
}

// addPairs adds the patch's share to sums, which has a row for each pair of rules and a
// column for each pair of inputs.
func (t patch) addPairs(ws *compute.Workspace, sums blas.Matrix, weight []float64) {
	factors := ws.Work.Slice(len(t.rows))
	ofInputs := pairProducts(&ws.Features, t.x, 0, t.x.Cols, compute.Pick(weight, t.rows), factors)
	for first, last := range bands(len(t.rules)) {
		ofRules := pairProducts(&ws.Wide, t.mu, first, last, nil, factors)
		if len(t.rules) == int(t.rules[len(t.rules)-1])+1 { // none is skipped
			blas.Gemm(true, false, 1, ofRules, ofInputs, 1, blas.Rows(sums, pairs(first), pairs(last)))
			continue
		}
		band := ws.Narrow.Matrix(ofRules.Cols, ofInputs.Cols)
		blas.Gemm(true, false, 1, ofRules, ofInputs, 0, band)
		for a := first; a < last; a++ {
			for b, l := range t.rules[:a+1] {
				blas.Axpy(1, blas.Row(band, pairs(a)-pairs(first)+b), blas.Row(sums, pairs(int(t.rules[a]))+int(l)))
			}
		}
	}
}

// pairProducts returns in space the products of m's columns a ≥ b, for a in [first, last).
// weight, if not nil, multiplies each row. factors is scratch, with a value for each row.
func pairProducts(space *compute.Buffer, m blas.Matrix, first, last int, weight, factors []float64) blas.Matrix {
	const line = 8 // an odd number of cache lines to a row keeps a column's from evicting each other
	cols := pairs(last) - pairs(first)
	products := space.Matrix(m.Rows, ((cols+line-1)/line|1)*line)
	products.Cols = cols
	for a := first; a < last; a++ {
		for i := range factors {
			factors[i] = m.Data[i*m.Stride+a]
		}
		for i, w := range weight {
			factors[i] *= w
		}
		dst, upTo := compute.ColumnsFrom(products, pairs(a)-pairs(first)), m
		dst.Cols, upTo.Cols = a+1, a+1
		blas.ScaleRows(dst, factors, upTo)
	}
	return products
}

// unfold returns the lower triangle of the Gram matrix whose distinct entries are sums.
func (w *patchwork) unfold(pool *compute.Pool, sums blas.Matrix) blas.Matrix {
	rules, gram := w.rules, blas.New(w.Width(), w.Width())
	pool.Each(rules, 8, func(_ *compute.Workspace, lo, hi int) {
		for k := lo; k < hi; k++ {
			for i := range w.inputs {
				row := blas.Row(gram, i*rules+k)
				for l := range rules {
					for j, sum := range blas.Row(sums, pairs(max(k, l))+min(k, l))[pairs(i):pairs(i+1)] {
						row[j*rules+l] = sum
					}
				}
			}
		}
	})
	return gram
}
