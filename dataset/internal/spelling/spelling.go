// Package spelling tells when two texts stand for the same id, class or category.
package spelling

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// Key makes 12.0, as pandas writes whole numbers beside NaN, match 12.
func Key(id string) string {
	if whole, ok := strings.CutSuffix(id, ".0"); ok && strings.Trim(whole, "-0123456789") == "" {
		return whole
	}
	return id
}

// ByR returns what R makes of an id that has been the name of a column:
// PX.01 of PX-01, and X7 of 7.
func ByR(id string) string {
	if first, _ := utf8.DecodeRuneInString(id); !unicode.IsLetter(first) && first != '.' {
		id = "X" + id
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, id)
}

// Loose returns a key that an id shares with the spellings which pandas and R give it.
func Loose(id string) string {
	id = Key(id)
	if digits := strings.TrimPrefix(id, "X"); digits != "" && !strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return digits
	}
	return ByR(id)
}

// Number returns the finite number that a label spells, with either decimal mark.
func Number(label string) (float64, bool) {
	x, ok := number.Parse(label, '.')
	if !ok {
		x, ok = number.Parse(label, ',')
	}
	return x, ok && !math.IsInf(x, 0)
}

// HasFractions reports whether any cell is a number that is not whole.
func HasFractions(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		if !strings.ContainsAny(cell, ".,eE") {
			return false
		}
		x, ok := Number(cell)
		return ok && x != float64(int64(x))
	})
}

// Sort sorts classes in place and returns them: by value if all are numbers, and else as text.
func Sort(classes []string) []string {
	slices.Sort(classes)
	values := make(map[string]float64, len(classes))
	for _, name := range classes {
		x, ok := Number(name)
		if !ok {
			return classes
		}
		values[name] = x
	}
	slices.SortFunc(classes, func(a, b string) int { return cmp.Or(cmp.Compare(values[a], values[b]), cmp.Compare(a, b)) })
	return classes
}

// Fold returns the same text for classes that may be one class, spelled in two ways.
func Fold(name string) string {
	name = strings.ToLower(norm.NFKC.String(name))
	if x, ok := Number(name); ok && math.Abs(x) < number.MaxWhole {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(strings.TrimRight(name, ".,;"), "_", " ")), " ")
}
