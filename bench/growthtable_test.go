package bench_test

import (
	"fmt"
	"slices"
	"strings"
)

// growthTable returns the curves in Markdown, with a row for each size.
func growthTable(curves []curve) string {
	var table strings.Builder
	row := func(first string, cell func(curve) string) {
		table.WriteString("| " + first + " |")
		for _, c := range curves {
			table.WriteString(" " + cell(c) + " |")
		}
		table.WriteString("\n")
	}
	row("Rows", func(c curve) string { return "`" + c.name + "`" })
	row("--:", func(curve) string { return "--:" })
	for rows := fewestRows; rows <= mostRows; rows *= 2 {
		ofSize := func(fit timedFit) bool { return fit.rows == rows }
		if !slices.ContainsFunc(curves, func(c curve) bool { return slices.ContainsFunc(c.fits, ofSize) }) {
			continue
		}
		row(withCommas(rows), func(c curve) string {
			if at := slices.IndexFunc(c.fits, ofSize); at >= 0 {
				return fmt.Sprintf("%.3g s, %.3f", c.fits[at].seconds, c.fits[at].accuracy)
			}
			return ""
		})
	}
	row("Exponent", func(c curve) string {
		if len(c.fits) < 2 {
			return ""
		}
		return fmt.Sprintf("%.2f", c.exponent())
	})
	return table.String()
}

func withCommas(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", withCommas(n/1000), n%1000)
}
