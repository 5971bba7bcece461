package parquetfile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
)

// This file reads what pandas keeps in the metadata of a file, under the key "pandas".

type pandasMetadata struct {
	// Index has, per level, the name of a stored column or else a rangeIndex.
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Field string `json:"field_name"`
		Type  string `json:"pandas_type"`
	} `json:"columns"`
}

// rangeIndex is an evenly spaced index, which pandas stores in no column.
type rangeIndex struct {
	Kind              string
	Name              json.RawMessage // null, a text or a number
	Start, Stop, Step int64
}

func readPandas(f *parquet.File) (m pandasMetadata) {
	if text, ok := f.Lookup("pandas"); ok {
		_ = json.Unmarshal([]byte(text), &m) // without it, the index is an ordinary column
	}
	return m
}

func (m pandasMetadata) categoricals() map[string]bool {
	names := map[string]bool{}
	for _, c := range m.Columns {
		if c.Type == "categorical" {
			names[c.Field] = true
		}
	}
	return names
}

func (m pandasMetadata) isIndex(name string) bool {
	return slices.ContainsFunc(m.Index, func(level json.RawMessage) bool {
		var stored string
		return json.Unmarshal(level, &stored) == nil && stored == name
	})
}

// rangeIndex returns the index if it is a range.
func (m pandasMetadata) rangeIndex() (r rangeIndex, ok bool) {
	return r, len(m.Index) == 1 && json.Unmarshal(m.Index[0], &r) == nil && r.Kind == "range" && r.Step != 0
}

// isNumbered reports whether the index is 0, 1, 2, … and has no name, so that it says nothing of the rows.
func (m pandasMetadata) isNumbered() bool {
	r, ok := m.rangeIndex()
	return ok && r.name() == "" && r.Start == 0 && r.Step == 1
}

func (r rangeIndex) name() (name string) {
	if len(r.Name) > 0 && json.Unmarshal(r.Name, &name) != nil {
		return string(r.Name)
	}
	return name
}

func (r rangeIndex) length() int64 {
	return max(0, int64(math.Ceil((float64(r.Stop)-float64(r.Start))/float64(r.Step))))
}

// restoreRangeIndex makes a first column of a range that tells rows apart. A tool
// that filters or splits a table may copy its metadata as it was. The range then
// has another length than the part, and only a note can tell of it.
func restoreRangeIndex(parts []*part) (notes []string) {
	restored := make([]column, len(parts))
	for k, p := range parts {
		r, ok := p.pandas.rangeIndex()
		switch {
		case !ok, p.pandas.isNumbered(), r.name() != "" && slices.Contains(p.names(), r.name()):
			return nil
		case r.length() != p.rows && r.name() == "":
			return nil
		case r.length() != p.rows:
			return []string{fmt.Sprintf("the index %.60q of pandas is lost, since its metadata is of %d rows and not %d; save it as a column, with reset_index()", r.name(), r.length(), p.rows)}
		}
		restored[k] = column{name: r.name(), index: true, derive: func(line []byte, row int64) []byte {
			return strconv.AppendInt(line, r.Start+row*r.Step, 10)
		}}
	}
	for k, p := range parts {
		p.columns = slices.Insert(p.columns, 0, restored[k])
	}
	return nil
}
