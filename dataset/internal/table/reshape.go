package table

import (
	"context"
	"fmt"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// This file writes tables of other shapes with a row per sample.

// eachRow calls visit with all cells of each row that is not empty, and refuses faulty rows.
func (t *Table) eachRow(ctx context.Context, visit func(line int, cells [][]byte) error) error {
	cells := make([][]byte, t.Width)
	return t.eachRecord(ctx, nil, func(line int, record []byte) (_ bool, err error) {
		i := 0
		for j := range cells {
			if i > len(record) {
				return false, t.ragged(record, line)
			}
			if cells[j], i, err = cut(record, i, t.delimiter); err != nil {
				return false, fmt.Errorf("%s: %w", t.Place(line, j), err)
			}
		}
		if i <= len(record) && !t.isPadding(record[i:]) {
			return false, t.ragged(record, line)
		}
		return true, visit(line, cells)
	})
}

// Transpose returns the table whose rows are the given columns of t. Their names
// become ids, and the cells in column 0 the header if rowNames is set.
func (t *Table) Transpose(ctx context.Context, columns []int, rowNames bool, maxBytes int64) (*Rendition, error) {
	lines, size := make([][]byte, 1+len(columns)), 0
	var origins []int // the line of t that each column of the result was
	if t.Names != nil {
		lines[0], origins = []byte("id"), []int{t.start}
		for k, j := range columns {
			lines[1+k] = AppendCell(nil, []byte(t.Names[j]))
		}
	}
	features, total := 0, false
	err := t.eachRow(ctx, func(line int, cells [][]byte) error {
		if features++; features > limit.Columns {
			return fmt.Errorf("it has more than %d rows, too many to be features", limit.Columns)
		}
		total = rowNames && isTotal(cells[0])
		for k := range lines {
			var cell []byte
			switch {
			case k > 0:
				cell = cells[columns[k-1]]
			case rowNames:
				cell = cells[0]
			default:
				cell = strconv.AppendInt([]byte("x"), int64(features), 10)
			}
			if len(origins) > 0 {
				lines[k] = append(lines[k], '\t')
			}
			lines[k], size = AppendCell(lines[k], cell), size+len(cell)+1
		}
		origins = append(origins, line)
		return limit.Memory("turning it", float64(size), maxBytes)
	})
	if err != nil {
		return nil, err
	}
	if total {
		return nil, t.wrap(fmt.Errorf("%s is a row of totals, not a feature; delete it", t.Line(origins[len(origins)-1])))
	}
	r := t.derive(lines)
	r.Line = func(line int) string { return t.Describe(columns[min(max(line-2, 0), len(columns)-1)]) }
	r.Place = func(line, j int, name string) string {
		return fmt.Sprintf("%s (%.60q), %s", t.Line(origins[j]), name, r.Line(line))
	}
	return r, nil
}

// derive returns a rendition of cells of t under a header.
func (t *Table) derive(lines [][]byte) *Rendition {
	r := InMemory(lines)
	r.Named, r.Decimal = true, t.point
	return r
}
