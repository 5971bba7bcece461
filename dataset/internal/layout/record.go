package layout

import (
	"path/filepath"

	"github.com/ssimv-tsk/ssimv/dataset/internal/record"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Record describes the layout. copies has the features that were left out of each view.
func (l *Layout) Record(copies map[string][]string) *record.Record {
	o := l.Options
	r := &record.Record{
		NA: o.NA, Encoding: o.Encoding, Header: o.Header, SkipRows: o.SkipRows, Delimiter: o.Delimiter, Decimal: o.Decimal,
		Long: l.long, Unturned: l.unturned, ID: o.ID, Mask: o.Mask,
	}
	if o.Long == request.None {
		r.Long = []string{request.None}
	}
	if o.Labels != "" {
		r.Labels = filepath.Base(o.Labels)
	}
	for i := 0; i < len(o.Views) && !l.Wide; i++ {
		r.Sources = append(r.Sources, request.View{Name: o.Views[i].Name, From: filepath.Base(o.Views[i].From)})
	}
	groups := l.GroupFeatures()
	for _, v := range l.Views {
		view := record.View{Name: v.Name, Width: len(v.Features), Copies: copies[v.Name], Groups: groups[v.Name], Categories: map[string][]string{}}
		for _, c := range v.Categories {
			view.Categories[c.Column] = c.Values
		}
		r.Views = append(r.Views, view)
	}
	for _, b := range l.Blocks {
		view := &r.Views[b.View]
		view.Turned, view.Indexed, view.FromZero = b.Transpose, b.Labels != nil, b.FromZero
		view.HasIDs = b.IDs != nil
	}
	for _, s := range l.Tables {
		if s.IsLabels() || s.OnlyIDs || s.Pivoted && s.Views == nil {
			continue
		}
		t := record.Table{View: s.ViewName, Names: s.Names, Width: s.Width, ID: s.ID, Turned: s.Turned}
		used := make([]bool, s.Width)
		for _, v := range s.Views {
			r.Views[v.View].Columns = l.Views[v.View].Columns()
			for _, j := range v.Columns {
				used[j] = true
			}
			if l.Wide && len(o.Views) > 0 {
				t.Cuts = append(t.Cuts, v.Columns)
			}
		}
		if s.IsCounter() {
			t.ID = table.NoColumn
		}
		for j := range s.Width {
			if !used[j] && j != s.ID && !(j == 0 && s.Names != nil && table.IsIndexName(s.Names[0])) {
				t.Unused = append(t.Unused, j)
			}
		}
		r.Tables = append(r.Tables, t)
	}
	return r
}
