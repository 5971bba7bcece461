package preprocess

import (
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// mostNonZero is the greatest share of a sparse view's cells that are not 0.
	mostNonZero = 0.2
	// Such a view is read as word counts if it has at least fewestWords features and no negative
	// value. Any other is stored sparse only from fewestSparse features, since a narrower one is
	// cheap to hold dense, and only dense views get the other steps.
	fewestWords, fewestSparse = 50, 256
	// If the rows, scaled to unit length, have less variance than leastWordVariance, they differ
	// only by rounding and the view is constant.
	leastWordVariance = 1e-9
)

// A Census counts a view's rows, and those of their cells that are not 0.
type Census struct {
	Rows, Entries int
	Negative      bool
}

// Add counts one cell.
func (c *Census) Add(v float64) {
	if v != 0 {
		c.Entries++
		c.Negative = c.Negative || v < 0
	}
}

// Census counts the rows that have the view. Unless a choice needs the whole
// count, it stops once the view is sure to be dense.
func (r *Raw) Census(choices Choices) (c Census) {
	whole := choices.Words == On || choices.Sparse == On
	if !whole && r.Cols < fewestWords {
		return c
	}
	for i := 0; i < r.Rows && (whole || float64(c.Entries) < mostNonZero*float64(r.Rows)*float64(r.Cols)); i++ {
		if !r.Has(i) {
			continue
		}
		c.Rows++
		_, values := r.Row(i)
		for _, v := range values {
			c.Add(v)
		}
	}
	return c
}

// Storage reports whether "auto" scaling keeps a view sparse, and whether it weights
// it as words.
func (c Census) Storage(features []string, width int, choices Choices) (sparse, words bool) {
	mostlyZero := float64(c.Entries) < mostNonZero*float64(c.Rows)*float64(width)
	words = !c.Negative && decide(choices.Words, func() bool {
		return mostlyZero && choices.Sparse != Off && width >= fewestWords && !mostlyCategories(features)
	})
	return words || decide(choices.Sparse, func() bool { return mostlyZero && width >= fewestSparse }), words
}

// mostlyCategories reports whether most features are named column=value.
func mostlyCategories(features []string) bool {
	named := 0
	for _, name := range features {
		if strings.Index(name, "=") > 0 {
			named++
		}
	}
	return 2*named > len(features)
}

// ApplySparse scales a row for a sparse transform, and appends its entries to z,
// with offset added to their columns. It returns how many cells were missing, and
// whether a word has a negative count, which reads as 0.
func (t *Transform) ApplySparse(z *design.Matrix, offset int, columns []int, values []float64) (missing int, far bool) {
	first, words := len(z.Value), t.Words()
	for _, j := range t.Centred {
		z.Column, z.Value = append(z.Column, offset+j), append(z.Value, standardise(0, t.Mean[j], t.Factor[j]))
	}
	for e, j := range columns {
		v, scaled := values[e], 0.0
		switch {
		case math.IsNaN(v):
			missing++
		case t.Factor[j] == 0:
		case !words:
			scaled = standardise(v, t.Mean[j], t.Factor[j])
		case v < 0:
			far = true
		default:
			scaled = t.Weight[j] * math.Log1p(v)
		}
		if t.Mean[j] != 0 {
			at, _ := slices.BinarySearch(t.Centred, j)
			z.Value[first+at] = scaled
		} else if scaled != 0 {
			z.Column, z.Value = append(z.Column, offset+j), append(z.Value, scaled)
		}
	}
	if row := z.Value[first:]; words && len(row) > 0 {
		length := max(math.Sqrt(blas.Dot(row, row)), math.SmallestNonzeroFloat64)
		for e, j := range z.Column[first:] {
			row[e] = standardise(min(row[e]/length, 1), 0, t.Factor[j-offset])
		}
	}
	return missing, far
}

// ListCentred sets Centred from Mean.
func (t *Transform) ListCentred() {
	t.Centred = nil
	for j, mean := range t.Mean {
		if t.Sparse && mean != 0 {
			t.Centred = append(t.Centred, j)
		}
	}
}

// compressed returns the given rows in CSR form.
func (r *Raw) compressed(rows []int32, entries int) design.Matrix {
	x := newCSR(len(rows), r.Cols, entries)
	for _, i := range rows {
		x.Column, x.Value = r.AppendRow(x.Column, x.Value, int(i))
		x.Start = append(x.Start, len(x.Value))
	}
	return x
}

// newCSR returns a matrix whose rows are yet to be appended.
func newCSR(rows, cols, entries int) design.Matrix {
	return design.Matrix{Rows: rows, Cols: cols, Start: make([]int, 1, rows+1), Column: make([]int, 0, entries), Value: make([]float64, 0, entries)}
}

// fitWords learns inverse document frequencies from the sparse rows x.
func fitWords(x design.Matrix) Transform {
	n := float64(x.Rows)
	t := Transform{Sparse: true, Mean: make([]float64, x.Cols), Factor: make([]float64, x.Cols), Weight: make([]float64, x.Cols)}
	for e, j := range x.Column {
		if x.Value[e] > 0 {
			t.Weight[j]++
		}
	}
	for j, documents := range t.Weight {
		if documents > 0 {
			t.Weight[j] = math.Log1p((1 + n) / (1 + documents))
		}
	}
	var space compute.Buffer
	mean, lengths, filled := make([]float64, x.Cols), 0.0, 0.0
	for i := range x.Rows {
		columns, values := x.Row(i)
		u, squares := space.Slice(len(values)), 0.0
		for e, j := range columns {
			if u[e] = 0; values[e] > 0 {
				u[e] = t.Weight[j] * math.Log1p(values[e])
				squares += u[e] * u[e]
			}
		}
		if length := math.Sqrt(squares); length > 0 {
			lengths, filled = lengths+length, filled+1
			for e, j := range columns {
				mean[j] += u[e] / length / n
			}
		}
	}
	t.Typical = max(lengths/max(filled, 1), LeastTypical)
	if variance := filled/n - blas.Dot(mean, mean); variance > leastWordVariance {
		for j, weight := range t.Weight {
			if weight > 0 {
				t.Factor[j] = math.Sqrt(ViewVariance / variance)
			}
		}
	}
	return t
}

// fitSparse learns a scale for the sparse rows x. It centres only the features that
// are mostly not 0. If the features seem to be in different units, it gives those
// a standard deviation of 1, and the others' non-zeros a root mean square of 1.
func fitSparse(x design.Matrix) Transform {
	t := Transform{Sparse: true, Mean: make([]float64, x.Cols), Factor: make([]float64, x.Cols)}
	spread, unit, rare := make([]float64, x.Cols), make([]float64, x.Cols), make([]bool, x.Cols)
	byFeature := x.Transposed()
	for j := range x.Cols {
		_, values := byFeature.Row(j)
		zeros := x.Rows - len(values)
		values = slices.DeleteFunc(values, math.IsNaN)
		mean, sd := meanAndSpread(values, zeros)
		spread[j], unit[j], rare[j] = sd, sd, zeros > len(values)
		if !rare[j] {
			t.Mean[j] = mean
		} else if sd > 0 {
			unit[j] = math.Hypot(meanAndSpread(values, 0))
		}
	}
	if sharesScale(spread, rare) {
		unit = nil
	}
	t.setFactors(spread, unit)
	t.ListCentred()
	return t
}

// meanAndSpread returns the mean and standard deviation of some values and zeros,
// without overflow.
func meanAndSpread(values []float64, zeros int) (mean, sd float64) {
	largest, n := 0.0, float64(len(values)+zeros)
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	if largest < minRange {
		return 0, 0
	}
	for _, v := range values {
		mean += v / largest
	}
	mean /= n
	squares := float64(zeros) * mean * mean
	for _, v := range values {
		squares += (v/largest - mean) * (v/largest - mean)
	}
	return mean * largest, math.Sqrt(squares/n) * largest
}
