package dataset

import (
	"encoding/json"
	"path/filepath"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file records how a data set was read.

// record is Data.Reading, in JSON. Models hold it, so its keys keep their meaning.
type record struct {
	NA        []string `json:"na,omitempty"`
	Encoding  string   `json:"encoding,omitempty"`
	Header    string   `json:"header,omitempty"`
	SkipRows  int      `json:"skip_rows,omitempty"`
	Delimiter string   `json:"delimiter,omitempty"`
	Decimal   string   `json:"decimal,omitempty"`
	Long      []string `json:"long,omitempty"`
	// Unturned lists the columns that were dropped from tables before they were turned.
	Unturned []string `json:"unturned,omitempty"`

	// These are as in Options, with files named without their folders.
	Sources []Source `json:"sources,omitempty"`
	Labels  string   `json:"labels,omitempty"`
	ID      string   `json:"id,omitempty"`
	Mask    string   `json:"mask,omitempty"`

	Tables []tableRecord `json:"tables,omitempty"`
	Views  []viewRecord  `json:"views"`
}

// tableRecord is the use of a table's columns.
type tableRecord struct {
	View   string   `json:"view"`
	Names  []string `json:"names,omitempty"`
	Width  int      `json:"width"`
	ID     int      `json:"id"`
	Unused []int    `json:"unused,omitempty"`
	Turned bool     `json:"turned,omitempty"`
	// Cuts has the columns of each view, if the options split the table.
	Cuts [][]int `json:"cuts,omitempty"`
}

type viewRecord struct {
	Name  string `json:"name"`
	Width int    `json:"width"`
	// Columns are the names of a table's columns, and Categories the values of those of text.
	Columns    []string            `json:"columns,omitempty"`
	Categories map[string][]string `json:"categories,omitempty"`
	// Copies lists the features that were left out as copies of the labels.
	Copies []string `json:"copies,omitempty"`
	// Groups lists the columns of an array that were left out as subjects or batches.
	Groups []string `json:"groups,omitempty"`
	// Turned says that an array had its samples in columns.
	Turned bool `json:"turned,omitempty"`
	// Indexed says that the view was a LIBSVM file, and FromZero that it had the index 0.
	Indexed  bool `json:"indexed,omitempty"`
	FromZero bool `json:"from_zero,omitempty"`
}

// record describes the plan. copies has the features that were left out of each view.
func (p *plan) record(copies map[string][]string) string {
	o := p.opts
	r := record{
		NA: o.NA, Encoding: o.Encoding, Header: o.Header, SkipRows: o.SkipRows, Delimiter: o.Delimiter, Decimal: o.Decimal,
		Long: p.long, Unturned: p.unturned, ID: o.ID, Mask: o.Mask,
	}
	if o.Long == none {
		r.Long = []string{none}
	}
	if o.Labels != "" {
		r.Labels = filepath.Base(o.Labels)
	}
	for i := 0; i < len(o.Views) && !p.wide; i++ {
		r.Sources = append(r.Sources, Source{o.Views[i].Name, filepath.Base(o.Views[i].From)})
	}
	groups := p.groupFeatures()
	for _, v := range p.views {
		view := viewRecord{Name: v.Name, Width: len(v.Features), Copies: copies[v.Name], Groups: groups[v.Name], Categories: map[string][]string{}}
		for _, c := range v.Categories {
			view.Categories[c.Column] = c.Values
		}
		r.Views = append(r.Views, view)
	}
	for _, b := range p.blocks {
		view := &r.Views[b.view]
		view.Turned, view.Indexed, view.FromZero = b.transpose, b.labels != nil, b.fromZero
	}
	for _, s := range p.sources {
		if s.isLabels() {
			continue
		}
		t := tableRecord{View: s.viewName, Names: s.Names, Width: s.Width, ID: s.id, Turned: s.turned}
		used := make([]bool, s.Width)
		for _, v := range s.columns {
			r.Views[v.view].Columns = p.views[v.view].Columns()
			for _, j := range v.columns {
				used[j] = true
			}
			if p.wide && len(o.Views) > 0 {
				t.Cuts = append(t.Cuts, v.columns)
			}
		}
		if s.isCounter() {
			t.ID = noColumn
		}
		for j := range s.Width {
			if !used[j] && j != s.id && !(j == 0 && s.Names != nil && table.IsIndexName(s.Names[0])) {
				t.Unused = append(t.Unused, j)
			}
		}
		r.Tables = append(r.Tables, t)
	}
	text, _ := json.Marshal(r) // it holds only texts and whole numbers
	return string(text)
}
