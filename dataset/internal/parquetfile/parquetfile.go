// Package parquetfile reads a Parquet file as a table, a few rows at a time.
package parquetfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// stepValues are decoded and written at a time.
const stepValues = 1 << 14

// column is a column of the table.
type column struct {
	name  string
	leaf  int
	write writer
	null  string
}

// Open returns the table in r, which must stay open while it is used.
func Open(r io.ReaderAt, budget *limit.Budget) (_ *table.Rendition, err error) {
	defer survive(&err)
	f, err := parquet.OpenFile(r, budget.FileSize, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("it is not a Parquet file, or is cut short or damaged: %w", err)
	}
	columns, omitted := listColumns(f)
	if len(columns) == 0 || len(columns) > limit.Columns {
		return nil, fmt.Errorf("it needs from 1 to %d columns of numbers or text; give each element of a list a column of its own", limit.Columns)
	}
	if err := checkSize(f, len(columns), budget); err != nil {
		return nil, err
	}
	t := &table.Rendition{Named: true, Decimal: '.', Size: 2 * (f.NumRows() + 1) * int64(len(columns))}
	if len(omitted) > 0 {
		t.Notes = []string{fmt.Sprintf("left out the lists and other nested columns %.60q; to use one, give each element a column of its own", omitted)}
	}
	t.Line = func(line int) string { return fmt.Sprintf("row %d (from 0)", line-2) }
	t.Open = func(only []int) io.ReadCloser { return newText(f, columns, only) }
	return t, nil
}

// survive turns a panic of the library, on a damaged file, into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("it is a damaged Parquet file: %v", cause)
	}
}

// checkSize refuses a file that claims far more than its size could hold.
func checkSize(f *parquet.File, columns int, budget *limit.Budget) error {
	var rows, unpacked float64
	for _, group := range f.Metadata().RowGroups {
		if rows += float64(group.NumRows); group.NumRows < 0 {
			return errors.New("it is a damaged Parquet file: a count of rows is negative")
		}
		for _, chunk := range group.Columns {
			unpacked += float64(chunk.MetaData.TotalUncompressedSize)
		}
	}
	if rows != float64(f.NumRows()) {
		return errors.New("it is a damaged Parquet file: its counts of rows disagree")
	}
	return limit.Unpacked(int64(min(max(unpacked, rows*float64(columns)), 1<<62)), budget.FileSize)
}

// listColumns returns the plain columns, with the index of pandas first as in its CSV files, and the names of the others.
func listColumns(f *parquet.File) (columns []column, omitted []string) {
	var pandas struct {
		Index []json.RawMessage `json:"index_columns"`
	}
	if text, ok := f.Lookup("pandas"); ok {
		_ = json.Unmarshal([]byte(text), &pandas) // without it, the index is an ordinary column
	}
	indexes, numbers := 0, false
	for _, c := range f.Root().Columns() {
		if !c.Leaf() || c.Repeated() {
			omitted = append(omitted, c.Name())
			continue
		}
		next, at := column{name: c.Name(), leaf: c.Index(), write: writerOf(c.Type())}, len(columns)
		if c.Type().Kind() != parquet.ByteArray {
			next.null, numbers = "?", true
		}
		if slices.ContainsFunc(pandas.Index, func(name json.RawMessage) bool { return string(name) == strconv.Quote(c.Name()) }) {
			at, indexes = indexes, indexes+1
		}
		if strings.HasPrefix(next.name, "__index_level_") {
			next.name = ""
		}
		columns = slices.Insert(columns, at, next)
	}
	for j := 0; j < len(columns) && !numbers; j++ {
		columns[j].null = "?" // so that no row is empty, which could be padding
	}
	return columns, omitted
}

// text is the lines of a file.
type text struct {
	columns []column
	groups  []parquet.RowGroup // those not yet begun
	left    int64              // the rows of the current group
	cursors []*cursor          // nil for a column that is not wanted
	lines   []byte
	unread  []byte
}

// cursor reads the values of a column in a group.
type cursor struct {
	reader parquet.ColumnChunkValueReader
	values []parquet.Value
	cells  []byte // the text of some values, since a page's memory is reused
	ends   []int
}

func newText(f *parquet.File, columns []column, only []int) *text {
	t := &text{columns: columns, groups: f.RowGroups(), cursors: make([]*cursor, len(columns))}
	names := make([]string, len(columns))
	for j, c := range columns {
		if names[j] = c.name; only == nil {
			t.cursors[j] = &cursor{}
		}
	}
	for _, j := range only {
		t.cursors[j] = &cursor{}
	}
	t.unread = append(table.Joined(names...), '\n')
	return t
}

func (t *text) Read(p []byte) (n int, err error) {
	defer survive(&err)
	for len(t.unread) == 0 {
		if err := t.step(); err != nil {
			return 0, err
		}
	}
	n = copy(p, t.unread)
	t.unread = t.unread[n:]
	return n, nil
}

// step writes the next few rows.
func (t *text) step() error {
	if t.left == 0 {
		if t.Close(); len(t.groups) == 0 {
			return io.EOF
		}
		chunks := t.groups[0].ColumnChunks()
		for j, c := range t.cursors {
			if c != nil {
				c.reader = parquet.NewColumnChunkValueReader(chunks[t.columns[j].leaf])
			}
		}
		t.left, t.groups = t.groups[0].NumRows(), t.groups[1:]
	}
	rows := int(min(t.left, int64(max(16, stepValues/len(t.columns)))))
	for j, c := range t.cursors {
		if c == nil {
			continue
		}
		if err := c.read(rows, t.columns[j]); err != nil {
			// The cause is not wrapped, since an early end must not pass for the end of the table.
			return fmt.Errorf("column %.60q is cut short or damaged: %v", t.columns[j].name, err)
		}
	}
	t.lines, t.left = t.lines[:0], t.left-int64(rows)
	for i := range rows {
		for _, c := range t.cursors {
			if c == nil {
				t.lines = append(t.lines, '0', '\t')
			} else {
				t.lines = append(append(t.lines, c.cells[c.ends[i]:c.ends[i+1]]...), '\t')
			}
		}
		t.lines[len(t.lines)-1] = '\n'
	}
	t.unread = t.lines
	return nil
}

func (c *cursor) read(rows int, of column) error {
	c.cells, c.ends, c.values = c.cells[:0], append(c.ends[:0], 0), slices.Grow(c.values, rows)
	for rows > 0 {
		n, err := c.reader.ReadValues(c.values[:rows])
		if rows -= n; rows > 0 && (err != nil || n == 0) {
			return errors.Join(err, errors.New("it has too few values"))
		}
		for _, v := range c.values[:n] {
			if v.IsNull() {
				c.cells = append(c.cells, of.null...)
			} else if c.cells = of.write(c.cells, v); len(c.cells) > 4*limit.Line {
				return errors.New("its texts are too long")
			}
			c.ends = append(c.ends, len(c.cells))
		}
	}
	return nil
}

func (t *text) Close() error {
	for _, c := range t.cursors {
		if c != nil && c.reader != nil {
			c.reader.Close()
			c.reader = nil
		}
	}
	return nil
}
