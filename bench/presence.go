package bench

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// A presence says which rows have which views.
type presence struct {
	rows, views int
	has         []bool
}

// newPresence returns a presence in which every row has every view.
func newPresence(rows, views int) presence {
	return presence{rows, views, slices.Repeat([]bool{true}, rows*views)}
}

func (p presence) row(i int) []bool { return p.has[i*p.views : (i+1)*p.views] }

func (p presence) count(i int) (views int) {
	for _, has := range p.row(i) {
		if has {
			views++
		}
	}
	return views
}

// nth returns the n-th of the views that row i has, starting again from the first after the
// last.
func (p presence) nth(i, n int) int {
	n %= p.count(i)
	for v, has := range p.row(i) {
		if has {
			if n--; n < 0 {
				return v
			}
		}
	}
	panic("bench: a row's views changed while they were counted")
}

// removeFromRows makes a share of the rows lose one view each, the views taking turns.
func (p presence) removeFromRows(rate float64, rng *rand.Rand) error {
	order := slices.DeleteFunc(rng.Perm(p.rows), func(i int) bool { return p.count(i) < 2 })
	want := share(rate, p.rows)
	if want > len(order) {
		return fmt.Errorf("%w: %d rows are to lose a view, but only %d have two or more", ErrInfeasible, want, len(order))
	}
	for turn, i := range order[:want] {
		p.row(i)[p.nth(i, turn)] = false
	}
	return nil
}

// removeFromViews makes every view lose a share of its rows, but never a row's last view.
func (p presence) removeFromViews(rate float64, rng *rand.Rand) error {
	kept := p.protect(rng)
	for v := range p.views {
		order := slices.DeleteFunc(rng.Perm(p.rows), func(i int) bool { return !p.row(i)[v] })
		want := share(rate, len(order))
		order = slices.DeleteFunc(order, func(i int) bool { return kept[i] == v })
		// One row of slack lets both views lose half of an odd number of rows.
		if want > len(order)+1 {
			return fmt.Errorf("%w: view %d of %d is to lose %d rows, but can spare only %d", ErrInfeasible, v+1, p.views, want, len(order))
		}
		for _, i := range order[:min(want, len(order))] {
			p.row(i)[v] = false
		}
	}
	return nil
}

// protect returns the view that each row is sure to keep. Rows with the same
// views take turns, so the number that a view gets does not depend on rng.
func (p presence) protect(rng *rand.Rand) []int {
	kept, turns, pattern := make([]int, p.rows), map[string]int{}, make([]byte, p.views)
	for _, i := range rng.Perm(p.rows) {
		if p.count(i) == 0 {
			continue
		}
		for v, has := range p.row(i) {
			if pattern[v] = 0; has {
				pattern[v] = 1
			}
		}
		kept[i] = p.nth(i, turns[string(pattern)])
		turns[string(pattern)]++
	}
	return kept
}
