package drift

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// Rows are raw rows of one view.
type Rows struct {
	X *preprocess.Raw
	// Column gives the column of X for each of the view's, and is nil if they are in order.
	Column []int
	// Transform is the view's, and tells which values stand for a missing cell.
	Transform *preprocess.Transform
}

// A reader takes the features of a profile from raw rows.
type reader struct {
	Rows
	watched []watchedColumn // ascending in X
	feature []int           // the inverse of Column; only if there are sentinels
	row     []float64       // a row without its sentinels
	values  []float64       // of the features of the last row that was read
}

// A watchedColumn is a column of X, and its place among a profile's features.
type watchedColumn struct{ column, place int }

func newReader(rows Rows, columns []int) *reader {
	r := &reader{Rows: rows, values: make([]float64, len(columns)+Summaries)}
	column := func(j int) int {
		if rows.Column != nil {
			return rows.Column[j]
		}
		return j
	}
	for place, j := range columns {
		r.watched = append(r.watched, watchedColumn{column(j), place})
	}
	slices.SortFunc(r.watched, func(a, b watchedColumn) int { return cmp.Compare(a.column, b.column) })
	if rows.Transform.Sentinels != nil {
		r.feature = make([]int, rows.X.Cols)
		for j := range r.feature {
			r.feature[column(j)] = j
		}
	}
	return r
}

// stored returns the values that row i stores, with NaN for sentinels, and their columns,
// which are nil in a dense view.
func (r *reader) stored(i int) (columns []int, values []float64) {
	if columns, values = r.X.Row(i); r.feature == nil {
		return columns, values
	}
	r.row = append(r.row[:0], values...)
	for e, value := range values {
		j := e
		if r.X.IsSparse() {
			j = columns[e]
		}
		if r.Transform.IsMissing(r.feature[j], value) {
			r.row[e] = math.NaN()
		}
	}
	return columns, r.row
}

// read sets r.values to the features of row i, and reports whether the row has the view.
func (r *reader) read(i int) bool {
	columns, values := r.stored(i)
	if !r.X.Has(i) || len(values) == r.X.Cols && !preprocess.HasView(values) {
		return false
	}
	copy(r.values[len(r.watched):], new(summarise(values, r.X.Cols))[:])
	if !r.X.IsSparse() {
		for _, w := range r.watched {
			r.values[w.place] = values[w.column]
		}
		return true
	}
	e := 0
	for _, w := range r.watched {
		for e < len(columns) && columns[e] < w.column {
			e++
		}
		if r.values[w.place] = 0; e < len(columns) && columns[e] == w.column {
			r.values[w.place] = values[e]
		}
	}
	return true
}

// summarise returns the Summaries of a row of so many cells, given the values that it
// stores. Missing cells do not count, and the row must have another.
func summarise(values []float64, cells int) [Summaries]float64 {
	total, largest, nonZeros := 0.0, 0.0, 0
	for _, value := range values {
		if size := math.Abs(value); size > 0 {
			if total, nonZeros = total+size, nonZeros+1; size > largest {
				largest = size
			}
		} else if math.IsNaN(size) {
			cells--
		}
	}
	return [Summaries]float64{min(total, math.MaxFloat64) / float64(cells), largest, float64(nonZeros) / float64(cells)}
}
