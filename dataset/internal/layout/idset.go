package layout

import (
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// IDSet is all the cells of a column.
type IDSet struct {
	Of   Column
	List []string
	keys map[string]bool // by spelling.Loose, in lower case
}

// ReadIDSet reads a column.
func ReadIDSet(ctx context.Context, c Column) (*IDSet, error) {
	set := newIDSet(c)
	return set, c.Visit(ctx, []int{c.J}, func(_ int, cells []string) bool {
		set.add(cells[0])
		return true
	})
}

func newIDSet(c Column) *IDSet { return &IDSet{Of: c, keys: map[string]bool{}} }

func (set *IDSet) add(cells ...string) {
	for _, cell := range cells {
		if !table.IsUnknown(cell) {
			set.List, set.keys[strings.ToLower(spelling.Loose(cell))] = append(set.List, spelling.Key(cell)), true
		}
	}
}

// Count returns how many different cells are in the set.
func (set *IDSet) Count(cells []string) int {
	found := map[string]bool{}
	for _, cell := range cells {
		if set.keys[strings.ToLower(spelling.Loose(cell))] && !table.IsUnknown(cell) {
			found[cell] = true
		}
	}
	return len(found)
}

// heldBy returns how many of the first cells of c are in the set, or 0 if that could be chance.
func (set *IDSet) heldBy(c Column) int {
	cells := c.Column(c.J)
	_, distinct := table.Variety(cells)
	n, need := set.Count(cells), max(sureNumbers, distinct/2)
	oneName := c.Name(c.J) != "" && c.Name(c.J) == set.Of.Name(set.Of.J)
	switch {
	case c.J == c.ID && set.Of.J == set.Of.ID, oneName && (c.IsLabels() || set.Of.IsLabels()):
		need = (distinct + 1) / 2
		if c.HoldsText(c.J) {
			need = 1
		}
	case c.HoldsText(c.J):
		need = SureTexts
	}
	if n >= need && !c.HoldsText(c.J) && (c.J != c.ID || set.Of.J != set.Of.ID) && set.isCrowded() {
		need = max(need, 9*distinct/10)
	}
	if n < need {
		return 0
	}
	return n
}

func (set *IDSet) isCrowded() bool {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, id := range set.List {
		if x, err := strconv.ParseFloat(id, 64); err == nil {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	return lo <= hi && float64(len(set.keys)) > crowded*(hi-lo)
}
