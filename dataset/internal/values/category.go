package values

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file turns the cells of a category into features.

// categories maps each cell of a column to the feature that stands for its value.
type categories struct {
	values []string
	index  map[string]int  // of each cell in values
	unseen map[string]bool // the first few cells that are not among them
	fresh  []string        // those of unseen that have not been reported
}

func indexCategories(values []string) *categories {
	c := &categories{values: values, index: map[string]int{}, unseen: map[string]bool{}}
	for k, value := range values {
		c.index[csvout.Cell(value)] = k // as this program writes it
	}
	for k, value := range values {
		c.index[value] = k
	}
	return c
}

// spread stores cells in the features of x that start at first.
func (c *categories) spread(of *cursor, cells []string, x *mat.Dense, first int) {
	for i, cell := range cells {
		features := x.RawRowView(i)[first:][:len(c.values)]
		k, ok := c.index[cell]
		if !ok {
			k, ok = c.index[spelling.Key(cell)]
		}
		if ok {
			clear(features)
			features[k] = 1
			continue
		}
		if SetNaN(features); !of.NoCategory(cell) && !c.unseen[cell] && len(c.unseen) < layout.FewValues {
			c.unseen[cell], c.fresh = true, append(c.fresh, cell)
		}
	}
}

// reportUnseen warns of the values that were read as missing because the recorded categories lack them.
func (r *Reader) reportUnseen() {
	for _, s := range r.tables {
		for _, j := range slices.Sorted(maps.Keys(s.coders)) {
			c := s.coders[j]
			if len(c.fresh) > 0 {
				r.rows.Log.Warn("%s: %s: values that the model has not seen were read as missing: %s; it knows %s", s.Path, s.Describe(j), message.Quoted(c.fresh), message.Quoted(c.values))
			}
			c.fresh = nil
		}
	}
}
