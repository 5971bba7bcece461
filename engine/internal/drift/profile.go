package drift

import (
	"errors"
	"math"
	"slices"
)

const (
	// Summaries is the number of features that describe a whole row, and follow the
	// watched columns: the mean and the largest of its absolute values, and its share of
	// non-zeros. They show changes that are slight in each column, such as sparse counts
	// that were logged or taken to another depth.
	Summaries = 3
	// percent is the unit of a bound, which thus takes one byte.
	percent = 100
)

// SummaryNames are the words for the Summaries.
var SummaryNames = [Summaries]string{"the rows' means", "the rows' largest values", "the rows' shares of non-zeros"}

// A Profile describes one raw view of a fit's rows.
type Profile struct {
	// Columns are those that are watched, ascending.
	Columns []int
	// Features has one for each of Columns, and then the Summaries.
	Features []Feature
}

// A Feature has the greatest share that any class has of each kind of cell, in percent.
type Feature struct {
	// Edges are ascending. Below and Above have a bound for each, on the share of the values
	// that are at most the edge, and on the share of those above it.
	Edges        []float64
	Below, Above []byte
	// Missing bounds the share of the rows with the view that lack this cell.
	Missing byte
}

// bin returns 0 for a missing value, and otherwise 1 plus the number of edges below it.
func (f *Feature) bin(value float64) int {
	if math.IsNaN(value) {
		return 0
	}
	bin := 1
	for _, edge := range f.Edges {
		step := 0 // written so that it compiles without a branch, which would often be mispredicted
		if value > edge {
			step = 1
		}
		bin += step
	}
	return bin
}

// eachBound calls visit with each of the feature's bounds, given how many rows are in each
// bin. It passes how many cells are of the kind that is bounded, and out of how many.
func (f *Feature) eachBound(counts []int, visit func(bound *byte, count, of int)) {
	values, below := 0, 0
	for _, count := range counts[1:] {
		values += count
	}
	if rows := values + counts[0]; rows > 0 {
		visit(&f.Missing, counts[0], rows)
	}
	for e := 0; e < len(f.Edges) && values > 0; e++ {
		below += counts[1+e]
		visit(&f.Below[e], below, values)
		visit(&f.Above[e], values-below, values)
	}
}

// Check returns an error unless the profile could be that of a view of so many columns.
func (p *Profile) Check(columns int) error {
	if len(p.Features) != len(p.Columns)+Summaries {
		return errors.New("its columns and features differ in number")
	}
	for at, j := range p.Columns {
		if j >= columns || at > 0 && j <= p.Columns[at-1] {
			return errors.New("its columns are out of range or out of order")
		}
	}
	for _, f := range p.Features {
		if !slices.IsSorted(f.Edges) || slices.ContainsFunc(f.Edges, math.IsNaN) {
			return errors.New("a feature's edges are out of order")
		}
		if len(f.Below) != len(f.Edges) || len(f.Above) != len(f.Edges) || slices.Max(slices.Concat(f.Below, f.Above, []byte{f.Missing})) > percent {
			return errors.New("a feature lacks a bound, or has one above 100%")
		}
	}
	return nil
}
