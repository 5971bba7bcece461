package drift

import "math"

const (
	// leastGapChange is the divergence between two shares that counts as far apart. It is about
	// that of 70% from 50%, or of 16% from 5%.
	leastGapChange = 0.08
	// The fit's share is taken to be at least rarest from 0 and 1, since it is of a sample.
	rarest = 0.01
)

// A GapCount counts the rows that lack one view or cell.
type GapCount struct {
	Lacking, Rows int
	// LeftOut says that the view was not given at all.
	LeftOut bool
}

// Add counts a row.
func (c *GapCount) Add(lacks bool) {
	if c.Rows++; lacks {
		c.Lacking++
	}
}

// Share returns the share of the rows that lack it, or 0 if there are none.
func (c GapCount) Share() float64 { return float64(c.Lacking) / float64(max(c.Rows, 1)) }

// Differs reports whether the rows lack it far more or less often than the usual share, and
// not by chance. peers is the number of counts that share the chance of a false alarm. A view
// that was left out differs however few the rows are, since that says nothing about them.
func (c GapCount) Differs(usual float64, peers int) bool {
	share, usual := c.Share(), min(max(usual, rarest), 1-rarest)
	if share < usual {
		share, usual = 1-share, 1-usual
	}
	change := divergence(share, usual)
	return c.LeftOut || change > leastGapChange && float64(c.Rows)*change > math.Log(2*float64(peers)/falseAlarms)
}
