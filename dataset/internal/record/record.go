// Package record holds how a data set was read, so that new data can be read alike.
package record

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Record is dataset.Data.Reading, in JSON. Models hold it, so its keys keep their meaning.
type Record struct {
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
	Sources []request.View `json:"sources,omitempty"`
	Labels  string         `json:"labels,omitempty"`
	ID      string         `json:"id,omitempty"`
	Mask    string         `json:"mask,omitempty"`

	Tables []Table `json:"tables,omitempty"`
	Views  []View  `json:"views"`
}

// Table is the use of a table's columns.
type Table struct {
	View   string   `json:"view"`
	Names  []string `json:"names,omitempty"`
	Width  int      `json:"width"`
	ID     int      `json:"id"`
	Unused []int    `json:"unused,omitempty"`
	Turned bool     `json:"turned,omitempty"`
	// Cuts has the columns of each view, if the options split the table.
	Cuts [][]int `json:"cuts,omitempty"`
}

// View is the features of a view.
type View struct {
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
	// HasIDs says that an array came with the ids of its samples.
	HasIDs bool `json:"has_ids,omitempty"`
	// Indexed says that the view was a LIBSVM file, and FromZero that it had the index 0.
	Indexed  bool `json:"indexed,omitempty"`
	FromZero bool `json:"from_zero,omitempty"`
}

// Parse reads what [Record.String] wrote. An empty text is a record that says nothing.
func Parse(text string) (*Record, error) {
	r := &Record{}
	if text == "" {
		return r, nil
	}
	if err := json.Unmarshal([]byte(text), r); err != nil || !r.isSound() {
		return nil, errors.New("the record of how the model's data was read is damaged")
	}
	return r, nil
}

// String returns the record as JSON.
func (r *Record) String() string {
	text, _ := json.Marshal(r) // it holds only texts and whole numbers
	return string(text)
}

func (r *Record) isSound() bool {
	for _, t := range r.Tables {
		outside := func(j int) bool { return j < 0 || j >= t.Width }
		if t.Names != nil && len(t.Names) != t.Width || t.ID != table.NoColumn && outside(t.ID) || len(t.Cuts) > len(r.Views) ||
			slices.ContainsFunc(slices.Concat(append(slices.Clip(t.Cuts), t.Unused)...), outside) {
			return false
		}
	}
	for _, v := range r.Views {
		if v.Width < 1 || slices.ContainsFunc(slices.Collect(maps.Values(v.Categories)), func(values []string) bool { return len(values) == 0 }) {
			return false
		}
	}
	return r.Dialect(request.Options{}).Validate() == nil
}
