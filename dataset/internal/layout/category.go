package layout

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file decides what columns of text are.

const (
	// A column of text is a category if it has at most FewValues different values, since each
	// becomes a feature. If the options or its file declare it one, it may have manyValues.
	FewValues  = 64
	manyValues = 4096
	// With more than someValues values, each must occur twice on average. Otherwise the column
	// is more likely to hold names or notes.
	someValues = 5
)

var (
	// quantity matches a number with separators, a unit or a sign such as < or $.
	quantity = regexp.MustCompile(`^[-+<>≤≥=~$€£¥( ]*\d[\d.,' \x{202f}]*[\pL%°/$€£)* ]{0,8}$`)
	// separated matches digits with separators and nothing else.
	separated = regexp.MustCompile(`^[-+]?\d[\d.,' \x{202f}]*$`)
)

// tally is the different cells of a column, as far as it was read.
type tally struct {
	rows           map[string]int // of each cell that is not missing
	empty          int            // the rows of those that are
	limit          int            // reading stopped beyond so many
	words, numbers int            // the different cells of each kind
}

// use is what becomes of a column.
type use int

const (
	asNumbers use = iota
	asCategory
	asDates
	asFreeText
)

// use decides whether the column is read as numbers or as a category, or is left out. In a
// column of numbers, any other cell later gives an error that names it.
func (t *tally) use() use {
	cells, known := slices.Collect(maps.Keys(t.rows)), 0
	for _, n := range t.rows {
		known += n
	}
	mostly := func(is func(string) bool) bool {
		return 2*len(slices.DeleteFunc(slices.Clone(cells), is)) < len(cells)
	}
	few := len(cells) <= t.limit && (len(cells) <= 2 && known >= t.empty || len(cells) < known && len(cells) <= max(someValues, known/2))
	switch {
	case t.words == 0:
		return asNumbers
	case mostly(table.IsDate):
		return asDates
	case t.numbers > 0 && (t.words <= t.numbers || few && spelling.HasFractions(cells)), mostly(separated.MatchString):
		return asNumbers
	case few:
		return asCategory
	case mostly(quantity.MatchString):
		return asNumbers
	}
	return asFreeText
}

// tallyColumns reads those of the columns that do not start as numbers, or that are named as categories.
func (s *Table) tallyColumns(ctx context.Context, columns []int) error {
	if s.tallies == nil {
		s.tallies = map[int]*tally{}
	}
	var open []int
	for _, j := range columns {
		switch {
		case s.tallies[j] != nil:
		case s.categorical[j], slices.Contains(s.Declared().Categorical, j):
			s.tallies[j], open = &tally{rows: map[string]int{}, limit: manyValues}, append(open, j)
		case !s.HoldsNumbers(j):
			s.tallies[j], open = &tally{rows: map[string]int{}, limit: FewValues}, append(open, j)
		}
	}
	if len(open) == 0 {
		return nil
	}
	tallies, left := make([]*tally, len(open)), len(open)
	for k, j := range open {
		tallies[k] = s.tallies[j]
	}
	return s.Visit(ctx, open, func(_ int, cells []string) bool {
		for k, t := range tallies {
			if t != nil && !t.add(s.Table.Table, cells[k]) {
				tallies[k] = nil
				left--
			}
		}
		return left > 0
	})
}

// add counts a cell, and reports whether more could change the column's use.
func (t *tally) add(of *table.Table, cell string) bool {
	if of.NoCategory(cell) {
		t.empty++
		return true
	}
	if t.rows[cell]++; t.rows[cell] == 1 {
		switch of.KindOf(cell) {
		case table.Number:
			t.numbers++
		case table.Text:
			t.words++
		}
	}
	const sureNumbers = 2 // before any word
	return len(t.rows) <= t.limit && (t.limit == manyValues || t.words > 0 || t.numbers < sureNumbers)
}

// sortOutText finds the categories among the columns of a view, and returns
// the columns without those of dates and free text.
func (d *draft) sortOutText(ctx context.Context, s *Table, view string, columns []int) (kept []int, err error) {
	uses, recalled := d.Like.ColumnUses(view), map[int][]string{}
	var open []int
	for i, j := range columns {
		if values, known := uses[cmp.Or(s.Name(j), defaultName(i))]; known {
			recalled[j] = values
		} else {
			open = append(open, j)
		}
	}
	if err := s.tallyColumns(ctx, open); err != nil {
		return nil, err
	}
	var omitted []string
	for _, j := range columns {
		t, found := s.tallies[j], asNumbers
		switch values, known := recalled[j]; {
		case known && values != nil:
			s.Categories[j] = values
		case known:
		case s.categorical[j] && (len(t.rows) == 0 || len(t.rows) > manyValues):
			return nil, fmt.Errorf("%s: --categorical: %s must have from 1 to %d values", s.Path, s.Describe(j), manyValues)
		case t != nil && t.limit == manyValues && len(t.rows) > 0 && len(t.rows) <= manyValues:
			found = asCategory
		case t != nil:
			found = t.use()
		}
		switch found {
		case asDates:
			omitted = append(omitted, s.Describe(j)+" holds dates")
			continue
		case asFreeText:
			omitted = append(omitted, s.Describe(j)+" holds free text")
			continue
		case asCategory:
			s.Categories[j] = d.sortCategories(s, j, slices.Collect(maps.Keys(t.rows)))
			if values := s.Categories[j]; len(values) == 1 && t.empty > 0 {
				d.Log.Warn("%s: %s holds only %.60q and missing cells, which tells nothing; if an empty cell means no, write that", s.Path, s.Describe(j), values[0])
			}
		}
		kept = append(kept, j)
	}
	if len(omitted) > 0 {
		d.Log.Warn("%s: left out: %s; --id names an id, and --categorical makes a feature of each value", s.Path, strings.Join(omitted, ", "))
	}
	return kept, nil
}

// sortCategories returns the values of column j in their order, and warns of those that look alike.
func (d *draft) sortCategories(s *Table, j int, cells []string) []string {
	values := spelling.Sort(csvout.Restore(cells))
	seen := map[string]string{}
	var alike []string
	for _, value := range values {
		if other, ok := seen[spelling.Fold(value)]; ok {
			alike = append(alike, fmt.Sprintf("%.60q and %.60q", other, value))
		}
		seen[spelling.Fold(value)] = value
	}
	if len(alike) > 0 {
		d.Log.Warn("%s: %s: values that look alike were kept apart: %s", s.Path, s.Describe(j), message.List(alike))
	}
	return values
}
