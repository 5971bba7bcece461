package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// delimiters are in order of preference. The comma follows the semicolon
// because the row 1,5;2,5 splits evenly on both.
var delimiters = []byte{'\t', ';', ',', '|'}

// usualWidth returns the commonest number of cells, and how many rows have it.
// Later rows count for more, since titles come first.
func usualWidth(rows []row, delimiter byte) (usual, count int) {
	counts, weights := map[int]int{}, map[int]int{}
	for i, r := range rows {
		w := width(r.record, delimiter)
		counts[w]++
		if weights[w] += i + 1; weights[w] >= weights[usual] {
			usual = w
		}
	}
	return usual, counts[usual]
}

// findDelimiter returns the delimiter that splits the most rows evenly.
func (t *Table) findDelimiter(rows []row) byte {
	best, most := byte(0), 0
	for _, d := range delimiters {
		if w, count := usualWidth(rows, d); w > 1 && count > most {
			best, most = d, count
		}
	}
	switch {
	case best == ',' && t.isOneColumn(rows):
		return '\t'
	case best != 0:
		return best
	case t.splitsOnSpaces(rows), t.opts.Labels && t.labelsSplitOnSpaces(rows):
		return ' '
	case t.opts.Labels || t.point == ',':
		return '\t' // one column, whose commas belong to its cells
	}
	return ','
}

// isOneColumn reports whether rows that split on commas are one column:
// labels with commas in them, or numbers with decimal commas.
func (t *Table) isOneColumn(rows []row) bool {
	name := t.text(rows[0].record)
	named := t.isText(name) && !strings.Contains(name, ",")
	switch {
	case !t.opts.Labels:
	case !named || t.hasRowNames(rows, ','):
		return false
	case IsLabelName(name):
		return true
	}
	if t.point == '.' || t.point == 0 && !named && !(isNumber(name) && slices.ContainsFunc(rows, showsDecimalComma)) {
		return false
	}
	for _, r := range rows[1:] {
		if t.isText(strings.Trim(t.text(r.record), `"`)) {
			return false
		}
	}
	if t.point == 0 {
		t.note("read as one column with decimal commas, not as two; give --delimiter , if it has two")
	}
	return true
}

// showsDecimalComma reports whether a row is like 1,05 or -0,5, which nobody writes for two whole numbers.
func showsDecimalComma(r row) bool {
	whole, fraction, _ := bytes.Cut(bytes.TrimSpace(r.record), []byte{','})
	return string(whole) == "-0" || len(fraction) > 1 && fraction[0] == '0'
}

// MayBeOneColumn reports whether two columns without a header could be one with decimal commas.
func (t *Table) MayBeOneColumn() bool {
	return t.delimiter == ',' && t.Width == 2 && t.Names == nil && t.opts.Delimiter == 0 && t.opts.Decimal == 0 &&
		!slices.ContainsFunc(t.sample, func(cells []string) bool { return !isNumber(cells[0] + "," + cells[1]) })
}

// HasDecimalCommas reports whether the first rows have them.
func (t *Table) HasDecimalCommas() bool { return t.point == ',' }

// splitsOnSpaces reports whether the last row is mostly numbers between spaces.
func (t *Table) splitsOnSpaces(rows []row) bool {
	last := rows[len(rows)-1].record
	if w, _ := usualWidth(rows, ' '); w < 2 || w != width(last, ' ') {
		return false
	}
	cells := t.split(last, ' ')
	_, texts := t.kinds(cells)
	return 2*texts < len(cells)
}

// labelsSplitOnSpaces reports whether labels follow ids after a space, under
// the names of both or as R quotes them. Otherwise a space is part of a label.
func (t *Table) labelsSplitOnSpaces(rows []row) bool {
	names := t.split(rows[0].record, ' ')
	last := rows[len(rows)-1].record
	return len(names) == 2 && IsIDName(names[0]) && width(last, ' ') == 2 || last[0] == '"' && t.hasRowNames(rows, ' ')
}

// hasRowNames reports whether the rows below the first are pairs that each start differently.
func (t *Table) hasRowNames(rows []row, delimiter byte) bool {
	const sure = 4 // rows; fewer labels could all differ
	var names []string
	for _, r := range rows[1:] {
		if width(r.record, delimiter) != 2 {
			return false
		}
		names = append(names, t.split(r.record, delimiter)[0])
	}
	return len(names) >= sure && Distinct(names)
}

// findPoint sets the decimal mark if it is unknown and the rows show it.
func (t *Table) findPoint(rows [][]string) error {
	if t.point != 0 || t.opts.Labels {
		return nil
	}
	// For the point and then the comma, seen counts the numbers that have that mark, and sure
	// counts those in which it cannot be a separator between thousands.
	var seen, sure [2]int
	example := ""
	for _, cells := range rows {
		for _, cell := range cells {
			if at := strings.IndexAny(cell, ".,"); at >= 0 && isNumber(cell) {
				mark := strings.IndexByte(".,", cell[at])
				seen[mark]++
				if sure[mark] > minSampleRecords || !grouped.MatchString(cell) {
					sure[mark]++
				} else if mark == 1 || example == "" {
					example = cell
				}
			}
		}
	}
	switch {
	case sure[1] > sure[0], sure[0] == 0 && seen[1] > 0 && t.delimiter == ';':
		t.point = ','
	case sure[0] == 0 && seen[1] > 0:
		return fmt.Errorf("the comma in %q could mark decimals or thousands; give --decimal , or save the numbers without separators", example)
	case seen[0] > 0:
		t.point = '.'
		if sure[0] == 0 && t.delimiter == ';' {
			t.note("the point in %q was read as a decimal point; if it separates thousands, save the numbers without it", example)
		}
	}
	return nil
}
