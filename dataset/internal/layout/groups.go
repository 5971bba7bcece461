package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds the columns that tell each row's subject and batch.

// Grouping is the places that hold the subjects, or the batches.
type Grouping struct {
	Flag string
	// Name is what the options call the column. It is empty if they ask for none.
	Name     string
	Columns  []Column
	Features []Feature
	Variable *array.Array
}

// Feature is column J of an array that is a view.
type Feature struct{ View, J int }

// markGroups finds the columns of tables that the options name as subject and batch. Such a
// column may also become the id, if its first cells all differ.
func (d *draft) markGroups() {
	d.Groups = [2]Grouping{{Flag: "--subject", Name: d.Options.Subject}, {Flag: "--batch", Name: d.Options.Batch}}
	for k := range d.Groups {
		g := &d.Groups[k]
		for _, s := range d.Tables {
			j := s.FindGroup(g.Name, len(d.Tables) == 1)
			if j == table.NoColumn || s.OnlyIDs {
				continue
			}
			g.Columns, s.Grouped[j] = append(g.Columns, Column{s, j}), true
			s.dropped[j] = s.dropped[j] || !table.Distinct(s.Column(j))
		}
	}
}

// findGroupArrays looks among the variables and the columns of arrays too, and refuses a name that nothing has.
func (d *draft) findGroupArrays() error {
	for k := range d.Groups {
		g := &d.Groups[k]
		if g.Name == "" {
			continue
		}
		if d.Archive != nil {
			g.Variable, _ = d.Archive.LookUp(g.Flag, g.Name) // it may be a column instead
		}
		if g.Variable == nil && g.Columns == nil {
			g.Features = d.findFeatures(g.Name)
		}
		if g.Variable == nil && g.Columns == nil && g.Features == nil {
			return fmt.Errorf("%s %q is not a column or variable of %s; give its name, or VIEW=POSITION for a column that has none", g.Flag, g.Name, message.List(d.Files))
		}
	}
	return nil
}

// findFeatures returns the columns of arrays that a name stands for: x3, VIEW=x3,
// VIEW=3, or the name of a view of one column.
func (d *draft) findFeatures(name string) (found []Feature) {
	for _, b := range d.Blocks {
		v := d.Views[b.View]
		item, qualified := strings.CutPrefix(name, v.Name+"=")
		j := slices.Index(v.Features, item)
		if n, err := strconv.Atoi(item); qualified && err == nil && n >= 1 && n <= len(v.Features) {
			j = n - 1
		} else if name == v.Name && len(v.Features) == 1 {
			j = 0
		}
		if j >= 0 {
			found = append(found, Feature{b.View, j})
		}
	}
	return found
}

// GroupFeatures returns, per view, the columns of arrays that are no features since they hold groups.
func (l *Layout) GroupFeatures() map[string][]string {
	names := map[string][]string{}
	for _, g := range l.Groups {
		for _, f := range g.Features {
			v := l.Views[f.View]
			names[v.Name] = append(names[v.Name], v.Features[f.J])
		}
	}
	return names
}
