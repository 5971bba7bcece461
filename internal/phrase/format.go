package phrase

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// longestName and longestMessage are lengths in characters, beyond which the
	// middle of a text is left out.
	longestName    = 80
	longestMessage = 600
	// listedNames is the most names in a list within a sentence.
	listedNames = 12
	// plainDigits is the precision of a number that is read and not computed with.
	plainDigits = 3
)

// Name returns a user's name for something, fit to show.
func Name(text string) string {
	if text == "" {
		return `""`
	}
	return shorten(printable(text), longestName)
}

// ClassName keeps a class that is a number from being read as an amount.
func ClassName(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return "class " + Name(text)
	}
	return Name(text)
}

// Message returns a warning, fit to show.
func Message(text string) string { return shorten(printable(text), longestMessage) }

// printable spells out, as Go would, the characters that could move a cursor or
// reorder a line, and bytes that are not UTF-8.
func printable(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) || unicode.Is(unicode.Join_Control, r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return b.String()
}

func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most/2]) + "…" + string(runes[len(runes)-most/2+1:])
	}
	return text
}

// Names returns a list of names as part of a sentence.
func Names(list []string) string {
	if len(list) == 0 {
		return "none"
	}
	shown := make([]string, len(list))
	for i, text := range list {
		shown[i] = Name(text)
	}
	return Commas(shown)
}

// Commas joins items, and counts those that are too many to list.
func Commas(items []string) string {
	if len(items) > listedNames {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:listedNames], ", "), len(items)-listedNames)
	}
	return strings.Join(items, ", ")
}

// First returns the first n items, or all if n is 0.
func First[T any](items []T, n int) []T {
	if n == 0 {
		return items
	}
	return items[:min(n, len(items))]
}

// Grouped writes a count as 1,234,567.
func Grouped(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Counted writes "1 rule" or "2 rules".
func Counted(n int, noun string) string {
	if n != 1 && strings.HasSuffix(noun, "s") {
		noun += "es"
	} else if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Number writes a number that is read and not computed with.
func Number(x float64) string { return Rounded(x, plainDigits) }

// Measured writes a value of a feature with enough digits to place it within
// the feature's spread, however large its offset.
func Measured(x, spread float64) string {
	const noise, mostDigits = 1e-6, 15
	if math.Abs(x) <= noise*spread {
		return "0"
	}
	return Rounded(x, int(min(max(math.Ceil(math.Log10(math.Abs(x)/spread))+2, plainDigits), mostDigits)))
}

// Rounded uses an exponent only where plain digits would be hard to count. With −1
// digits, it is exact.
func Rounded(x float64, digits int) string {
	text := strconv.FormatFloat(x, 'g', digits, 64)
	if short, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(x) >= 1e-5 && math.Abs(x) < 1e12 {
		return strconv.FormatFloat(short, 'f', -1, 64)
	}
	return text
}

// Percent never rounds a share to none or all unless it is.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.01:
		return "<1%"
	case share > 0.99 && share < 1:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// More writes "2 more rules", or nothing for none.
func More(n int, noun string) string {
	if n == 0 {
		return ""
	}
	return Counted(n, "more "+noun)
}

// Ranked returns the indices below n with the greatest keys, greatest first: the
// given number of them, or all for 0.
func Ranked(n, most int, key func(i int) float64) []int {
	order, keys := make([]int, n), make([]float64, n)
	for i := range order {
		order[i], keys[i] = i, key(i)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[b], keys[a]), a-b) })
	return First(order, most)
}
