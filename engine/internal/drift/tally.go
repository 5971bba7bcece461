package drift

import (
	"cmp"
	"math"
	"slices"
)

const (
	// TallyRows is the number of new rows that are enough. They measure a share to within 0.05.
	TallyRows = 512
	// leastStrays is the share of the rows that must be unlike every class for a feature to
	// have moved. It allows for classes that the fit mistook, and for rows that come in runs.
	leastStrays = 0.2
	// falseAlarms bounds the chance that sampling alone takes some feature past that share.
	falseAlarms = 0.05
	// fullStrays is the share of strays from which a feature is wholly doubted. It is well
	// below 1, as rows that moved from one class to another are no strays.
	fullStrays = 0.5
	// fullMoved is the share of a view's features whose moving makes the view worthless. Only
	// the clearest moves are seen, so they stand for several times as many.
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

// Doubt returns how far the given moves spoil the view, from 0 to 1. A missing feature
// takes only its own part of the view with it, and a summary speaks for all of it.
func (p *Profile) Doubt(moves []Move) (doubt float64) {
	for _, move := range moves {
		part := 1 / float64(len(p.Columns))
		if move.Feature >= len(p.Columns) {
			part = 1
		} else if !move.Missing {
			part /= fullMoved
		}
		doubt += part * min(move.Strays/fullStrays, 1)
	}
	return min(doubt, 1)
}

// divergence is Kullback and Leibler's between two shares, of which the first is greater.
// By Chernoff's bound, n rows drawn at the second reach the first with a chance below
// exp(−n × divergence).
func divergence(share, from float64) float64 {
	d := share * math.Log(share/from)
	if share < 1 {
		d += (1 - share) * math.Log((1-share)/(1-from))
	}
	return d
}
