package csvout

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Cell returns text with an apostrophe before it if a spreadsheet would take it
// for a formula. Plain numbers such as -1 and +2.5e3 are left alone.
func Cell(text string) string {
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed == "" || !strings.Contains("=+-@", trimmed[:1]) || len(trimmed) == 1 && trimmed != "=" || isNumber(trimmed) {
		return text
	}
	return "'" + text
}

// Restore returns texts without the apostrophes that [Cell] adds, except where
// that would make two of them the same.
func Restore(texts []string) []string {
	restored, taken := slices.Clone(texts), map[string]bool(nil)
	for i, text := range texts {
		bare, guarded := strings.CutPrefix(text, "'")
		if !guarded || Cell(bare) != text {
			continue
		}
		if taken == nil {
			taken = make(map[string]bool, len(texts))
			for _, other := range texts {
				taken[other] = true
			}
		}
		if !taken[bare] {
			restored[i] = bare
		}
	}
	return restored
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "+-.0123456789eE") == ""
}

// AppendText appends Cell(text), quoted if need be. Semicolons and tabs are
// quoted too, since some spreadsheets split cells at them.
func AppendText(line []byte, text string) []byte {
	text = Cell(text)
	if !strings.ContainsAny(text, ",;\t\"\r\n") && text == strings.TrimSpace(text) {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(text, `"`, `""`)...)
	return append(line, '"')
}

// Header returns a whole line of text cells.
func Header(names ...string) []byte {
	var line []byte
	for i, name := range names {
		if i > 0 {
			line = append(line, ',')
		}
		line = AppendText(line, name)
	}
	return append(line, '\n')
}

// Shares have nine decimals, so that even a thousand of them still sum to 1
// within 1e-6.
const (
	shareDecimals = 9
	shareUnit     = 1e9
)

// AppendShare appends a number from 0 to 1, rounded to nine decimals and
// without trailing zeros. It is several times faster than strconv.
func AppendShare(line []byte, x float64) []byte {
	if !(x >= 0 && x <= 1) {
		return AppendNumber(line, x)
	}
	n := uint32(x*shareUnit + 0.5)
	switch n {
	case 0:
		return append(line, '0')
	case shareUnit:
		return append(line, '1')
	}
	text := [2 + shareDecimals]byte{'0', '.'}
	for i := len(text) - 1; i >= 2; i-- {
		text[i], n = '0'+byte(n%10), n/10
	}
	end := len(text)
	for text[end-1] == '0' {
		end--
	}
	return append(line, text[:end]...)
}

// AppendNumber appends the shortest text that reads back as x. NaN, a missing
// value, is written NA, which unlike an empty cell never makes a blank line.
func AppendNumber(line []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return append(line, "NA"...)
	case size >= 1e-4 && size < 1e15:
		return strconv.AppendFloat(line, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, x, 'g', -1, 64)
}
