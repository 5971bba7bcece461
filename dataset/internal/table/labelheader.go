package table

import (
	"slices"
	"strings"
)

// labelTitleRows is how far down a labels file its header is looked for.
const labelTitleRows = 10

// labelTitles returns the number of rows in a title above labels: lines of one
// cell above wider rows, or prose that a gap parts from a row of names.
func (t *Table) labelTitles(rows []row) (n int) {
	for i := 1; i < min(len(rows), labelTitleRows) && isProse(rows[0]) && !t.recurs(rows, i-1) && !isNumber(rows[i].cells[0]); i++ {
		if t.isApart(rows, i) && t.isText(rows[i].cells[0]) && !t.recurs(rows, i) {
			return i
		}
	}
	for n < len(rows)-1 && t.isTitle(rows[n]) && (t.Width > 2 || isProse(rows[n]) || t.isApart(rows, n+1)) {
		n++
	}
	return n
}

// findLabelHeader returns the row that names the columns of a labels file.
func (t *Table) findLabelHeader(rows []row) int {
	for i, r := range rows[:min(len(rows), labelTitleRows)] {
		j := slices.IndexFunc(r.cells, func(cell string) bool { return IsIDName(cell) || IsLabelName(cell) })
		if j >= 0 && len(r.cells) >= t.Width-1 && !recursIn(rows, i, j) {
			return i
		}
		if t.recurs(rows, i) {
			break // the labels have begun
		}
	}
	i := t.labelTitles(rows)
	cells, body := rows[i].cells, t.whole(rows[i+1:])
	last := cells[len(cells)-1]
	if len(cells) > 1 && last == "" && len(body) > 0 && strings.Join(column(body, t.Width-1), "") == "" {
		last = cells[len(cells)-2] // every row ends in a delimiter
	}
	switch {
	case len(cells) != t.Width, len(cells) > 1 && cells[0] == "" && last != "":
		return i
	case t.recurs(rows, i):
		return noHeader
	}
	for j, cell := range cells {
		if numbers, texts := t.kinds(column(body, j)); t.isText(cell) && numbers > 0 && texts == 0 {
			return i
		}
	}
	numbers, texts := t.kinds(column(body, len(cells)-1))
	if t.isText(last) && t.opts.ExpectHeader || last == "0" && numbers == 0 && texts > 0 && t.opts.ExpectHeader {
		return i
	}
	t.MayHaveHeader = t.isText(last) || last == "0"
	return noHeader
}
