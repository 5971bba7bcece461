package tabular

import (
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// A Table is a header and the rows below it.
type Table struct{ rows [][]string }

// New returns a table with the given columns.
func New(columns ...string) *Table { return &Table{[][]string{columns}} }

// Add appends a row, which has a cell per column.
func (t *Table) Add(cells ...string) { t.rows = append(t.rows, cells) }

// Fixed formats x with the given decimals. NaN, for no value, is an empty cell.
func Fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// WriteCSV writes the table for programs and spreadsheets.
func (t *Table) WriteCSV(w io.Writer) error {
	for _, row := range t.rows {
		if _, err := w.Write(csvout.Header(row...)); err != nil {
			return err
		}
	}
	return nil
}

// Markdown returns the table with its columns aligned, to read well unrendered too.
func (t *Table) Markdown() string {
	const shortestRule = 3
	widths := make([]int, len(t.rows[0]))
	for _, row := range t.rows {
		for c, cell := range row {
			widths[c] = max(widths[c], shortestRule, utf8.RuneCountInString(Escape(cell)))
		}
	}
	var b strings.Builder
	for r, row := range t.rows {
		for c, cell := range row {
			cell = Escape(cell)
			b.WriteString("| " + cell + strings.Repeat(" ", widths[c]-utf8.RuneCountInString(cell)+1))
		}
		if b.WriteString("|\n"); r == 0 {
			for _, width := range widths {
				b.WriteString("|" + strings.Repeat("-", width+2))
			}
			b.WriteString("|\n")
		}
	}
	return b.String()
}

// Escape returns text that Markdown and terminals show as it is, on one line.
func Escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case unicode.IsControl(r):
			r = ' '
		case strings.ContainsRune("\\`*_[]<>|&#~$!", r):
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}
