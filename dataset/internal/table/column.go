package table

import "slices"

// This file judges the first cells of a column.

// NoColumn is the position of a column that a table does not have.
const NoColumn = -1

// A column that counts 1, 2, 3, … for SureCounting rows is taken for an index, since a feature
// is unlikely to do so.
const SureCounting = 20

// Distinct reports whether no cell is empty or repeated.
func Distinct(cells []string) bool {
	sorted := slices.Compact(slices.Sorted(slices.Values(cells)))
	return len(sorted) == len(cells) && len(cells) > 0 && sorted[0] != ""
}

// Counts reports whether cells are 0, 1, 2, … or 1, 2, 3, ….
func Counts(cells []string) bool {
	var c counter
	for _, cell := range cells {
		c.add([]byte(cell))
	}
	return c.counts()
}

// Variety returns how many of cells are known, and how many of those differ.
func Variety(cells []string) (known, distinct int) {
	cells = slices.DeleteFunc(slices.Clone(cells), IsUnknown)
	known = len(cells)
	slices.Sort(cells)
	return known, len(slices.Compact(cells))
}

// MostlyDistinct reports whether more than half of the known cells differ.
func MostlyDistinct(cells []string) bool {
	known, distinct := Variety(cells)
	return 2*distinct > known
}
