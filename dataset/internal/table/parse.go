package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// maxShared bounds the texts that a worker remembers, in case they do not repeat.
const maxShared = 4096

func (t *Table) parse(c *chunk, sinks []Sink) error {
	for _, record := range c.records {
		if err := t.parseRow(c, record, sinks); err != nil {
			return err
		}
	}
	return nil
}

// parseRow stores the cells of one record. A plain number followed by a
// delimiter takes the fast path, and every other cell goes to parseCell.
func (t *Table) parseRow(c *chunk, s span, sinks []Sink) error {
	text, delimiter, point := c.text, t.delimiter, t.point
	fast := point != delimiter && len(t.sentinels) == 0
	i := s.start
	for j := range sinks {
		if i > s.end {
			return t.ragged(c.text[s.start:s.end], s.line)
		}
		sink := &sinks[j]
		if fast && sink.Numbers != nil {
			if x, end := number.Scan(text, i, point); end >= 0 && (text[end] == delimiter || end == s.end) {
				sink.Numbers[s.row*sink.Stride] = x
				i = end + 1
				continue
			}
		}
		var err error
		if i, err = t.parseCell(c, s, i, sink); err != nil {
			return t.explain(c, s, j, err)
		}
	}
	if i <= s.end && len(sinks) == t.Width && !t.isPadding(text[i:s.end]) {
		return t.ragged(c.text[s.start:s.end], s.line)
	}
	return nil
}

// parseCell stores the cell at c.text[i] and returns the start of the next.
func (t *Table) parseCell(c *chunk, s span, i int, sink *Sink) (int, error) {
	cell, next, err := cut(c.text[:s.end], i, t.delimiter)
	switch {
	case err != nil:
	case sink.Numbers != nil:
		sink.Numbers[s.row*sink.Stride], err = t.parseNumber(cell)
	case sink.Texts != nil:
		text := t.sharedText(c, cell, sink.Repeats)
		if sink.Texts[s.row] = text; t.isFailure(text) {
			err = fmt.Errorf("%s is a formula that failed; correct it, or give --na '%[1]s' to read it as missing, or --unknown-label '%[1]s' if it is a label", text)
		} else if slices.Contains(t.opts.Missing, text) && failure.MatchString(text) {
			sink.Texts[s.row] = ""
		}
		if sink.Lines != nil {
			sink.Lines[s.row] = s.line
		}
	}
	return next, err
}

func (t *Table) sharedText(c *chunk, cell []byte, repeats bool) string {
	if !repeats {
		return t.text(cell)
	}
	text, ok := c.shared[string(cell)]
	if !ok {
		if text = t.text(cell); c.shared == nil {
			c.shared = map[string]string{}
		}
		if len(c.shared) < maxShared {
			c.shared[string(cell)] = text
		}
	}
	return text
}

// badCell is a cell that is neither a finite number nor missing.
type badCell string

func (b badCell) Error() string { return fmt.Sprintf("%.40q is not a number", string(b)) }

func (t *Table) parseNumber(cell []byte) (float64, error) {
	if len(cell) == 0 {
		return math.NaN(), nil
	}
	var padded [32 + number.Padding]byte
	x, end := 0.0, -1
	if len(cell) <= len(padded)-number.Padding {
		copy(padded[:], cell)
		x, end = number.Scan(padded[:], 0, t.point)
	}
	if end != len(cell) {
		text := t.text(cell)
		if t.isMissing(text) {
			return math.NaN(), nil
		}
		var ok bool
		if x, ok = number.Parse(text, t.point); !ok {
			return parseTruth(text)
		}
	}
	switch {
	case slices.Contains(t.sentinels, x):
		return math.NaN(), nil
	case math.IsInf(x, 0):
		return 0, fmt.Errorf("%.40q is infinite; replace it with a number, or give --na=%.40s to read it as missing", cell, cell)
	}
	return x, nil
}

// parseTruth reads the Boolean values of pandas, R and spreadsheets as 1 and 0.
func parseTruth(text string) (float64, error) {
	switch {
	case isOneOf(text, "true"):
		return 1, nil
	case isOneOf(text, "false"):
		return 0, nil
	}
	return 0, badCell(text)
}

// Describe names column j in a message.
func (t *Table) Describe(j int) string {
	if t.Names == nil || t.Names[j] == "" {
		return fmt.Sprintf("column %d", j+1)
	}
	return fmt.Sprintf("column %d (%.60q)", j+1, t.Names[j])
}

// Line names a line in a message.
func (t *Table) Line(line int) string {
	if r := t.opts.From; r != nil && r.Line != nil {
		return r.Line(line)
	}
	return "line " + strconv.Itoa(line)
}

// Place names the cell of a line in column j.
func (t *Table) Place(line, j int) string {
	r := t.opts.From
	switch {
	case r == nil || r.Place == nil:
		return t.Line(line) + ", " + t.Describe(j)
	case t.Names == nil:
		return r.Place(line, j, "")
	}
	return r.Place(line, j, t.Names[j])
}

// explain adds the place of an error in column j, and its likely fix.
func (t *Table) explain(c *chunk, s span, j int, err error) error {
	cell, ok := err.(badCell)
	if !ok {
		return fmt.Errorf("%s: %w", t.Place(s.line, j), err)
	}
	if n := width(c.text[s.start:s.end], t.delimiter); n != t.Width && !t.padded {
		return t.ragged(c.text[s.start:s.end], s.line)
	}
	column := strconv.Itoa(j + 1)
	if t.Names != nil && t.Names[j] != "" {
		column = fmt.Sprintf("%.60q", t.Names[j])
	} else if t.opts.View != "" {
		column = strconv.Quote(t.opts.View + "=" + column)
	}
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(".,' \u202f", r) {
			return -1
		}
		return r
	}, string(cell))
	fix := "correct it, give --na if it means missing or --categorical if the values are categories, or leave the column out with --drop " + column
	switch {
	case IsDate(string(cell)) && !t.HoldsText(j):
		fix = "it is a date among numbers; correct it or the format of its cell, or leave the column out with --drop " + column
	case isNumber(digits) && t.opts.From != nil && t.opts.From.Decimal == '.':
		fix = "write it as a number, with a decimal point and no separator between thousands"
	case isNumber(digits):
		fix = fmt.Sprintf("the decimal mark in this file is %q, which --decimal changes, and thousands must have no separator", string(t.point))
	case t.HoldsText(j):
		fix = fmt.Sprintf("write plain numbers, leave the column out with --drop %s, or name it with --categorical, --id or --label-column", column)
	case s.line == t.FirstLine:
		fix += "; if the line is a header, title or row of units, delete it or give --skip-rows and --header"
	}
	return fmt.Errorf("%s: %w; %s", t.Place(s.line, j), err, fix)
}

func (t *Table) ragged(record []byte, line int) error {
	n := width(record, t.delimiter)
	others, fix := "the other rows have", ""
	if t.Names != nil {
		others = "the header has"
	}
	if n > t.Width && t.delimiter == ',' {
		fix = "; a cell with a comma in it needs quotes, or --decimal , if the file is one column"
	}
	return fmt.Errorf("%s, column %d: the row is ragged: it has %d columns and %s %d%s", t.Line(line), min(n, t.Width)+1, n, others, t.Width, fix)
}

// isPadding reports whether the rest of a record, beyond the table's width, may be there.
func (t *Table) isPadding(rest []byte) bool {
	return t.padded && strings.Trim(string(rest), string(t.delimiter)+` "`) == ""
}
