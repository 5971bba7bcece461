package table

import (
	"context"
	"io"
	"slices"
)

// Visit calls visit with the cells in the given columns of each row that is not
// empty, until it returns false. It needs no Count. A cell that a faulty row
// lacks is empty, and the fault is reported when the row is parsed.
func (t *Table) Visit(ctx context.Context, columns []int, visit func(line int, cells []string) bool) error {
	last := slices.Max(columns)
	raw, cells := make([][]byte, last+1), make([]string, len(columns))
	return t.eachRecord(ctx, columns, func(line int, record []byte) (bool, error) {
		clear(raw)
		for i, j := 0, 0; j <= last && i <= len(record); j++ {
			var err error
			if raw[j], i, err = cut(record, i, t.delimiter); err != nil {
				break
			}
		}
		for k, j := range columns {
			cells[k] = t.text(raw[j])
		}
		return visit(line, cells), nil
	})
}

// eachRecord calls visit with each record that is not empty, until it returns false or an error.
func (t *Table) eachRecord(ctx context.Context, only []int, visit func(line int, record []byte) (bool, error)) error {
	s, err := t.scan(ctx, t.start, only)
	if err != nil {
		return t.wrap(err)
	}
	defer s.close()
	for more := true; more; {
		record, err := s.next()
		if err == io.EOF {
			break
		}
		if err == nil && contentOf(record, t.delimiter) == filled {
			more, err = visit(s.line, trim(record, t.delimiter))
		}
		if err != nil {
			return t.wrap(err)
		}
	}
	return nil
}

// Kind is what a cell holds.
type Kind int

const (
	Missing Kind = iota
	Number       // or a Boolean value
	Text
)

// KindOf tells what a cell would be in a column of numbers.
func (t *Table) KindOf(cell string) Kind {
	switch {
	case t.isMissing(cell):
		return Missing
	case isValue(cell):
		return Number
	}
	return Text
}

// NoCategory reports whether a cell in a column of categories stands for no
// value. "None" is a category, as of treatments.
func (t *Table) NoCategory(cell string) bool {
	return t.isMissing(cell) && (!isOneOf(cell, "none") || slices.Contains(t.opts.Missing, cell))
}
