package drift

import (
	"cmp"
	"math"
	"slices"
)

const (
	// TallyRows is how many of the new rows are compared. They measure a share to within 0.05.
	TallyRows = 512
	// A feature has moved if at least leastStrays of the rows are strays, which no class of the
	// fit explains. A lower share could come from rows that the fit put in the wrong class, or
	// from a run of similar rows.
	leastStrays = 0.2
	// falseAlarms bounds the chance that sampling alone takes some feature past that share.
	falseAlarms = 0.05
	// From a share of fullStrays, a feature is not trusted at all. That is well below 1, because
	// a row that has moved into the range of another class does not count as a stray.
	fullStrays = 0.5
	// If fullMoved of a view's features have moved, the view is not trusted at all. Only the
	// clearest moves are detected, so several times as many features have probably moved.
	fullMoved = 0.2
)

// A Tally counts new rows by the bins of a profile.
type Tally struct {
	profile *Profile
	counts  [][]int // by feature and bin
}

// NewTally returns a tally of no rows.
func NewTally(p *Profile) *Tally {
	t := &Tally{profile: p}
	for _, f := range p.Features {
		t.counts = append(t.counts, make([]int, len(f.Edges)+2))
	}
	return t
}

// Add counts those of the given rows that have the view.
func (t *Tally) Add(raw Rows, rows []int) {
	r := newReader(raw, t.profile.Columns)
	for _, i := range rows {
		if r.read(i) {
			for f, value := range r.values {
				t.counts[f][t.profile.Features[f].bin(value)]++
			}
		}
	}
}

// A Move is a feature that no mix of classes explains.
type Move struct {
	// Feature is its place in the profile.
	Feature int
	// Strays is the least share of the rows that must be unlike every class.
	Strays float64
	// Missing is true if the cell is missing too often, and false if its values moved.
	Missing bool
}

// Moves returns the features that moved, those that moved most first. views is the number
// of views that are judged together, and share the chance of a false alarm.
func (t *Tally) Moves(views int) (moves []Move) {
	// Neighbouring bounds of one feature fail together, so they count as one test each way.
	enough := math.Log(2 * float64(views*len(t.counts)) / falseAlarms)
	for at, counts := range t.counts {
		f, move := &t.profile.Features[at], Move{Feature: at}
		f.eachBound(counts, func(bound *byte, count, of int) {
			share, usual := float64(count)/float64(of), float64(*bound)/percent
			limit := usual + leastStrays*(1-usual)
			if share > limit && float64(of)*divergence(share, limit) > enough {
				if strays := (share - usual) / (1 - usual); strays > move.Strays {
					move.Strays, move.Missing = strays, bound == &f.Missing
				}
			}
		})
		if move.Strays > 0 {
			moves = append(moves, move)
		}
	}
	slices.SortStableFunc(moves, func(a, b Move) int { return cmp.Compare(b.Strays, a.Strays) })
	return moves
}

// Doubt returns how far the given moves spoil the view, from 0 to 1. A feature that has gone
// missing counts only as its share of the view's columns. A summary that has moved counts as the
// whole view. A column counts at least as much as its entry in importances, which may be nil.
func (p *Profile) Doubt(moves []Move, importances map[int]float64) (doubt float64) {
	for _, move := range moves {
		part := 1.0
		if move.Feature < len(p.Columns) {
			if part = 1 / float64(len(p.Columns)); !move.Missing {
				part /= fullMoved
			}
			part = max(part, importances[p.Columns[move.Feature]])
		}
		doubt += part * min(move.Strays/fullStrays, 1)
	}
	return min(doubt, 1)
}

// divergence returns the Kullback–Leibler divergence between two shares, of which the first is
// greater. By Chernoff's bound, n rows drawn at the second reach the first with a chance below
// exp(−n × divergence).
func divergence(share, from float64) float64 {
	d := share * math.Log(share/from)
	if share < 1 {
		d += (1 - share) * math.Log((1-share)/(1-from))
	}
	return d
}
