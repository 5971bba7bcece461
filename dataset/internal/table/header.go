package table

import (
	"bytes"
	"slices"
	"strings"
)

// noHeader is the position of a header that is not there.
const noHeader = -1

// takeHeader sets the names and the start of the data, and returns the rows of data.
func (t *Table) takeHeader(rows []row) []row {
	header, titles := noHeader, 0
	switch {
	case t.opts.NoHeader:
	case t.opts.Header:
		header = 0
	case t.opts.Labels:
		header = t.findLabelHeader(rows)
	default:
		header = t.findHeader(rows)
	}
	if header != noHeader {
		titles = header
	} else if !t.opts.NoHeader {
		titles = t.countTitles(rows)
	}
	t.start = t.opts.SkipRows
	if titles > 0 {
		t.start = rows[titles].first - 1
		t.TitleLines = t.start
		if i := slices.IndexFunc(rows[:titles], func(r row) bool { return contentOf(r.record, t.delimiter) == filled }); i >= 0 {
			t.note("skipped the title above %s, starting %.40q", t.Line(t.start+1), t.text(rows[i].record))
		}
	}
	if header == noHeader {
		return rows[titles:]
	}
	t.start = rows[header].last
	names, data := rows[header].cells, rows[header+1:]
	if t.namesIndex(rows, header) {
		names[0], t.start = data[0].cells[0], data[0].last
		t.note("%s, which holds only %.60q, was read as the name of the index, as pandas writes it below several rows of names", t.Line(data[0].first), names[0])
		data = data[1:]
	}
	t.setNames(names, data)
	return data
}

// namesIndex reports whether the row below the header has only the name of the
// first column. pandas puts that there if the other columns have names on several rows.
func (t *Table) namesIndex(rows []row, header int) bool {
	if header == 0 || header+2 >= len(rows) || t.isApart(rows, header) || t.isApart(rows, header+1) {
		return false
	}
	above, names, below := rows[header-1].cells, rows[header].cells, rows[header+1].cells
	return t.Width > 1 && len(above) == t.Width && len(below) == t.Width && above[1] != "" && (above[0] == "") == (names[0] == "") && !isColumnName(names[0]) &&
		t.isText(below[0]) && strings.Join(below[1:], "") == ""
}

// isTitle reports whether a row is one piece of text above wider rows.
func (t *Table) isTitle(r row) bool {
	return len(r.cells) == 1 && t.Width > 1 && t.isText(r.cells[0])
}

// countTitles returns the number of rows above data that has no header.
func (t *Table) countTitles(rows []row) (n int) {
	for ; n < len(rows)-1; n++ {
		r := rows[n]
		padded := t.Width > 1 && countNames(r.cells) == 1 && t.isText(r.cells[0]) && !t.opts.Labels && t.numericColumns(rows)[0] && !t.recurs(rows, n)
		if !t.isTitle(r) && !padded && (n == 0 || contentOf(r.record, t.delimiter) != empty) {
			break
		}
	}
	return n
}

// isApart reports whether a blank or empty line comes before rows[i].
func (t *Table) isApart(rows []row, i int) bool {
	return i > 0 && (rows[i].first > rows[i-1].last+1 || contentOf(rows[i-1].record, t.delimiter) == empty)
}

// isProse reports whether a row starts with several words, as a title does.
func isProse(r row) bool { return strings.ContainsAny(r.cells[0], " :") }

// setNames fits the header to the rows below it. A header that does not fit
// decides the width, so that the rows are reported as ragged.
func (t *Table) setNames(names []string, data []row) {
	names[0] = strings.TrimPrefix(names[0], "# ") // numpy.savetxt
	if t.delimiter == ' ' && names[0] == "#" && len(names) > 1 {
		names = names[1:]
	}
	body := t.whole(data)
	if len(names) < t.Width && len(body) > 0 {
		first := column(body, 0)
		numbers, _ := t.kinds(first)
		quoted := bytes.HasPrefix(data[0].record, []byte{'"'}) && !bytes.HasSuffix(data[0].record, []byte{'"'})
		switch {
		case !slices.ContainsFunc(body, func(cells []string) bool { return strings.Join(cells[len(names):], "") != "" }):
			t.padded = true
		case len(names) == t.Width-1 && Distinct(first) && (quoted || numbers == 0 || len(first) > 2 && strings.Trim(strings.Join(first, ""), "0123456789") == ""):
			names = append([]string{""}, names...) // R leaves its row names out of the header
		}
	}
	t.Names, t.Width = names, len(names)
}

// whole returns the cells of the rows that have the usual width.
func (t *Table) whole(rows []row) (cells [][]string) {
	for _, r := range rows {
		if len(r.cells) == t.Width {
			cells = append(cells, r.cells)
		}
	}
	return cells
}

// findHeader returns the row that names the columns of a table of numbers: of
// the rows of text above the first row of numbers, the one with most names.
func (t *Table) findHeader(rows []row) int {
	numeric := t.numericColumns(rows)
	for i := 1; i < len(rows) && !t.hasNumber(rows[i-1:i]); i++ {
		if t.namesIndex(rows, i) && !t.recurs(rows, i) && (rows[i].cells[0] == "" || isColumnName(rows[i+1].cells[0])) {
			return i
		}
	}
	if i := t.firstOfText(rows); i != noHeader {
		if t.recurs(rows, i) {
			return noHeader
		}
		return i
	}
	best, most := noHeader, 0
	for i, r := range rows {
		numbers, texts := t.kinds(under(r.cells, numeric))
		full := len(r.cells) == t.Width
		names := countNames(r.cells)
		switch {
		case full && texts <= numbers && numbers > 0 && names > most/2 && best == noHeader && t.isNumericHeader(rows[i:]):
			return i
		case texts == 0 && numbers > 0 && (full || best != noHeader):
			return best
		case texts <= numbers && !(full && slices.ContainsFunc(r.cells, isColumnName) && names > most):
			continue
		case len(r.cells) == 1 && (t.Width > 2 || t.Width == 2 && isProse(r)), t.isSparse(r, rows) && best == noHeader && i+1 < len(rows) && t.hasText(rows[i+1], numeric):
			continue // a title, alone or padded with empty cells
		}
		if full {
			names++
		}
		if slices.ContainsFunc(r.cells, IsIDName) && !t.recurs(rows, i) {
			names++
		}
		// A tie goes to the upper row, which makes a row of units an error.
		belowTitle := best != noHeader && (t.isApart(rows, i) || t.Width == 1 && isProse(rows[best]))
		if names > most || names == most && belowTitle && !t.recurs(rows, i) {
			best, most = i, names
		}
		if full && t.Width == 1 && !t.hasNumber(rows[i+1:]) {
			return best
		}
	}
	return best
}

// firstOfText returns the first full row of a table of several columns whose
// lower half is all text, where a name differs from a value only in not recurring.
func (t *Table) firstOfText(rows []row) int {
	lower := rows[len(rows)/2:]
	if t.Width == 1 || t.hasNumber(lower) || !slices.ContainsFunc(lower[1:], func(r row) bool { return slices.ContainsFunc(r.cells, t.isText) }) {
		return noHeader
	}
	return slices.IndexFunc(rows, func(r row) bool {
		named := len(r.cells) - len(slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell != "" }))
		return len(r.cells) >= t.Width-1 && 2*named >= t.Width && (named > 1 || !isProse(r))
	})
}

// isSparse reports whether a row leaves too many columns without a name to be their header.
func (t *Table) isSparse(r row, rows []row) bool {
	if len(r.cells) == 2 && t.Width == 2 {
		return isProse(r) && r.cells[1] == "" && strings.Join(column(t.whole(rows), 1), "") != ""
	}
	return 2*countNames(r.cells) < len(r.cells)
}

// numericColumns marks the columns that hold numbers in the lower half of
// rows, or every column if none does.
func (t *Table) numericColumns(rows []row) []bool {
	body := t.whole(rows[len(rows)/2:])
	body = body[max(0, len(body)-minSampleRecords/4):]
	numeric := make([]bool, t.Width)
	for j := range numeric {
		numbers, texts := t.kinds(column(body, j))
		numeric[j] = numbers >= texts
	}
	if !slices.Contains(numeric, true) {
		return slices.Repeat([]bool{true}, t.Width)
	}
	return numeric
}

// under returns the cells in the marked columns, or all of a row of another width.
func under(cells []string, marked []bool) []string {
	if len(cells) != len(marked) {
		return cells
	}
	kept := make([]string, 0, len(cells))
	for j, cell := range cells {
		if marked[j] {
			kept = append(kept, cell)
		}
	}
	return kept
}

func (t *Table) hasText(r row, numeric []bool) bool {
	return slices.ContainsFunc(under(r.cells, numeric), t.isText) || contentOf(r.record, t.delimiter) == empty
}

func (t *Table) hasNumber(rows []row) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, isValue) })
}

func countNames(cells []string) int {
	names := slices.Compact(slices.Sorted(slices.Values(cells)))
	if names[0] == "" {
		return len(names) - 1
	}
	return len(names)
}

// recurs reports whether any text in rows[i] comes again below it, as a class
// does and a column's name does not.
func (t *Table) recurs(rows []row, i int) bool {
	for j, cell := range rows[i].cells {
		if t.isText(cell) && recursIn(rows, i, j) {
			return true
		}
	}
	return false
}

func recursIn(rows []row, i, j int) bool {
	return slices.ContainsFunc(rows[i+1:], func(r row) bool { return j < len(r.cells) && r.cells[j] == rows[i].cells[j] })
}
