package values

import (
	"fmt"
	"math"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// gatherGroups returns the group of each row of b, which is rows lo to hi-1, or nil
// if none was asked for. The places that hold it must agree where they know it.
func (r *Reader) gatherGroups(g join.Grouping, b *Batch, lo, hi int) ([]string, error) {
	if g.Name == "" {
		return nil, nil
	}
	var places []string
	var values [][]string
	for _, c := range g.Columns {
		places, values = append(places, c.String()), append(values, b.groups[c])
	}
	if g.Variable != nil {
		places, values = append(places, g.Variable.In(r.rows.Files[0])), append(values, g.Texts[lo:])
	}
	for _, f := range g.Features {
		v, texts := r.rows.Views[f.View], make([]string, hi-lo)
		for i := range texts {
			if x := b.Views[f.View].At(i, f.J); !math.IsNaN(x) {
				texts[i] = strconv.FormatFloat(x, 'f', -1, 64)
			}
		}
		places, values = append(places, fmt.Sprintf("%s of view %q", v.Features[f.J], v.Name)), append(values, texts)
	}
	groups := make([]string, hi-lo)
	for i := range groups {
		from := 0
		for k := range values {
			switch value := spelling.Key(values[k][i]); {
			case table.IsUnknown(value):
			case groups[i] == "":
				groups[i], from = value, k
			case groups[i] != value:
				row := fmt.Sprintf("row %d of the data", lo+i+1)
				if b.IDs != nil {
					row = fmt.Sprintf("the id %.60q", b.IDs[i])
				}
				return nil, fmt.Errorf("%s: %s has %.60q in %s, but %.60q in %s; correct one, or choose one with %[1]s VIEW=COLUMN", g.Flag, row, groups[i], places[from], value, places[k])
			}
		}
	}
	return groups, nil
}
