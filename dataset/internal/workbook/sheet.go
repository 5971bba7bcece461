package workbook

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// The size of a sheet, which the format fixes.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
)

// sheet is the cells of a sheet, as far as it has been read.
type sheet struct {
	book *Book

	lines        [][]byte
	widths       []int // the cells in each line
	first, width int   // the columns that are used

	line   []byte // of the current row
	filled int    // the cells in line
	column int    // that of the last cell of the current row, from 1

	value   []byte // of the current cell
	formula bool

	merged, unworked bool
	// lost is the error for the first cell whose text cannot be found. It is reported only if
	// the sheet has no other fault.
	lost error
}

// Sheet returns the cells of a sheet, or nil if it has none.
func (b *Book) Sheet(ctx context.Context, name string) (*table.Rendition, error) {
	part, ok := b.parts[name]
	if !ok {
		return nil, nil
	}
	s := &sheet{book: b, first: mostColumns}
	if err := b.archive.walk(ctx, part, s.visit); err != nil || s.lost != nil || s.width == 0 {
		return nil, cmp.Or(err, s.lost)
	}
	if err := b.budget.Spend(int64(len(s.lines)) * int64(s.width)); err != nil {
		return nil, fmt.Errorf("with its %d rows of %d columns, %w", len(s.lines), s.width, err)
	}
	return s.render(), nil
}

func (s *sheet) visit(e element) error {
	switch e.path {
	case "sheetData/row/c/v", "sheetData/row/c/is/t", "sheetData/row/c/is/r/t":
		s.value = append(s.value, e.text...)
	case "sheetData/row/c/f":
		s.formula = true
	case "sheetData/row/c":
		return s.endCell(e)
	case "sheetData/row":
		return s.endRow(e)
	case "mergeCells/mergeCell":
		s.merged = true
	}
	return nil
}

// endCell adds a cell to its line. Without a reference, it follows the one before.
func (s *sheet) endCell(e element) error {
	column := s.column + 1
	if reference := e.attribute("r"); reference != "" {
		column = columnOf(reference)
	}
	switch {
	case column > mostColumns:
		return fmt.Errorf("row %s has more than the %d columns that a sheet can have", s.rowName(*e.parent), mostColumns)
	case column <= s.column:
		return damaged("the cells of row %s are out of order", s.rowName(*e.parent))
	}
	text, ok := s.textOf(e)
	if !ok && s.lost == nil {
		s.lost = damaged("cell %s%s refers to a text that is not there", columnName(column), s.rowName(*e.parent))
	}
	// A formula whose value is an empty text has the type str.
	s.unworked = s.unworked || s.formula && len(s.value) == 0 && e.attribute("t") != "str"
	s.column, s.value, s.formula = column, s.value[:0], false
	if text == "" {
		return nil
	}
	before := len(s.line)
	for s.filled = max(s.filled, 1); s.filled < column; s.filled++ {
		s.line = append(s.line, '\t')
	}
	s.line = table.AppendCell(s.line, []byte(text))
	s.first, s.width = min(s.first, column-1), max(s.width, column)
	if err := s.book.budget.Spend(int64(len(s.line) - before)); err != nil {
		return fmt.Errorf("with its texts written out in every cell, %w", err)
	}
	return nil
}

// textOf returns the current cell as text, or false if it cannot be found.
func (s *sheet) textOf(e element) (string, bool) {
	value := string(s.value)
	switch kind := e.attribute("t"); {
	case value == "":
	case kind == "s":
		k, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || k < 0 || k >= len(s.book.texts) {
			return "", false
		}
		return s.book.texts[k], true
	case kind == "b":
		return cmp.Or(map[string]string{"0": "FALSE", "1": "TRUE"}[value], value), true
	case kind == "" || kind == "n":
		if k, _ := strconv.Atoi(e.attribute("s")); k >= 0 && k < len(s.book.styles) {
			return s.book.styles[k].write(value, s.book.from1904), true
		}
	}
	return unescape(value), true
}

// rowName returns the number of the current row, which without one follows the row before.
func (s *sheet) rowName(row element) string {
	return cmp.Or(row.attribute("r"), strconv.Itoa(len(s.lines)+1))
}

// endRow adds a line, after an empty one for each row that the sheet passes over.
func (s *sheet) endRow(e element) error {
	row, err := strconv.Atoi(s.rowName(e))
	switch {
	case err != nil || row <= len(s.lines):
		return damaged("row %.20s is out of order", s.rowName(e))
	case row > mostRows:
		return fmt.Errorf("it has more than the %d rows that a sheet can have", mostRows)
	}
	const lineOverhead = 32
	if err := s.book.budget.Spend(lineOverhead * int64(row-len(s.lines))); err != nil {
		return err
	}
	for len(s.lines) < row-1 {
		s.lines, s.widths = append(s.lines, nil), append(s.widths, 1)
	}
	s.lines, s.widths = append(s.lines, bytes.Clone(s.line)), append(s.widths, max(1, s.filled))
	s.line, s.filled, s.column = s.line[:0], 0, 0
	return nil
}

// render returns the columns that are used as a table.
func (s *sheet) render() *table.Rendition {
	tabs, first := bytes.Repeat([]byte{'\t'}, s.width), s.first
	for i, line := range s.lines {
		s.lines[i] = append(line, tabs[:s.width-s.widths[i]]...)[first:]
	}
	r := table.InMemory(s.lines)
	r.Decimal = '.'
	r.Line = func(line int) string { return "row " + strconv.Itoa(line) }
	r.Place = func(line, j int, name string) string {
		cell := "cell " + columnName(first+j+1) + strconv.Itoa(line)
		if name == "" {
			return cell
		}
		return fmt.Sprintf("%s (%.60q)", cell, name)
	}
	if s.merged {
		r.Notes = append(r.Notes, "it has merged cells, of which only the first holds the value")
	}
	if s.unworked {
		r.Notes = append(r.Notes, "formulas that were saved without their values were read as missing; open and save it in a spreadsheet to have them worked out")
	}
	return r
}

const letters = 26

// columnOf returns the column of a reference such as AB12, from 1.
func columnOf(reference string) (column int) {
	for _, c := range strings.ToUpper(reference) {
		if c < 'A' || c > 'Z' || column > mostColumns {
			break
		}
		column = column*letters + int(c-'A') + 1
	}
	return column
}

func columnName(column int) (name string) {
	for ; column > 0; column = (column - 1) / letters {
		name = string(rune('A'+(column-1)%letters)) + name
	}
	return name
}
