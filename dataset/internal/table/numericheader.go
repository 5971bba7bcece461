package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// A first row that counts 0, 1, 2, … across SureNumbering columns is taken for a header, since
// data is unlikely to do so.
const SureNumbering = 5

func isColumnName(cell string) bool { return IsIDName(cell) || MayBeIDName(cell) || IsLabelName(cell) }

// isNumericHeader reports whether rows[0] is a header although it is mostly
// numbers, such as wavelengths, or the 0, 1, 2, … that pandas writes.
func (t *Table) isNumericHeader(rows []row) bool {
	cells, body := rows[0].cells, t.whole(rows[1:])
	if len(body) == 0 {
		return false
	}
	if slices.ContainsFunc(cells, isColumnName) && !t.recurs(rows, 0) {
		return true
	}
	if first := column(body, 0); cells[0] == "" && Distinct(first) {
		numbers, _ := t.kinds(first)
		return numbers == 0 || len(first) > 2 && Counts(first) || isNumbering(cells[1:]) && !strings.Contains(strings.Join(first, ""), ".")
	}
	if first := column(body, 0); t.isText(cells[0]) && len(cells) > 1 && isNumbering(cells[1:]) && Distinct(first) { // a named index
		if _, texts := t.kinds(first); texts == 0 {
			return true
		}
		cells = cells[1:]
	}
	pieced := !isNumbering(cells) && len(cells) == t.Width && t.isPiecedNumbering(rows)
	if pieced && len(body) > 2 && countDecimalColumns(cells, body) > 1 {
		t.note("%s, which counts 0, 1, …, was read as the header; give --header no if it is data", t.Line(rows[0].first))
		return true
	}
	if !isNumbering(cells) || isEvenlySpaced(body[0]) {
		t.MayHaveHeader = isNumbering(cells) || pieced && slices.Contains(cells, "2") || isEvenlySpaced(cells) && !isEvenlySpaced(body[0])
		return false
	}
	// Whole numbers above columns that are all written with decimals are names.
	decimals := !slices.ContainsFunc(body, func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) && !strings.ContainsAny(cell, ".,eE") })
	})
	if len(cells) >= SureNumbering || decimals && len(cells) > 1 && len(body) > 2 {
		t.note("%s, which counts 0, 1, …, was read as the header; give --header no if it is data", t.Line(rows[0].first))
		return true
	}
	t.MayHaveHeader = true
	return false
}

func isNumbering(cells []string) bool {
	for j, cell := range cells {
		if cell != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

// isPiecedNumbering reports whether rows[0] is like 0,1,2,0 or 0,1,2,kind, as
// pandas names the columns of arrays that were put side by side.
func (t *Table) isPiecedNumbering(rows []row) bool {
	next := 0
	for j, cell := range rows[0].cells {
		switch {
		case cell == strconv.Itoa(next):
			next++
		case cell == "0":
			next = 1
		case !t.isText(cell) || recursIn(rows, 0, j):
			return false
		}
	}
	return slices.Contains(rows[0].cells, "1")
}

// countDecimalColumns counts the columns that have a whole number on top, and only numbers with decimals below.
func countDecimalColumns(top []string, body [][]string) (n int) {
	for j, name := range top {
		cells := column(body, j)
		if isNumber(name) && slices.ContainsFunc(cells, isNumber) &&
			!slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) && !strings.ContainsAny(cell, ".,eE") }) {
			n++
		}
	}
	return n
}

// isEvenlySpaced reports whether many cells rise or fall in equal steps, as years or wavelengths do.
func isEvenlySpaced(cells []string) bool {
	const tolerance = 0.05 // of a step, for rounding
	var last, step float64
	for j, cell := range cells {
		x, ok := number.Parse(strings.Replace(cell, ",", ".", 1), '.')
		if j == 1 {
			step = x - last
		}
		if !ok || j > 0 && !(math.Abs(x-last-step) < tolerance*math.Abs(step)) {
			return false
		}
		last = x
	}
	return len(cells) >= SureNumbering
}
