package parquetfile

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

const (
	// A step writes at most stepValues values. If it wrote more than stepBytes, the next step
	// takes fewer rows.
	stepValues = 1 << 14
	stepBytes  = 1 << 20
	// leastRows is the fewest rows that are worth the calls which a step makes for each column.
	leastRows = 16
	// mostStepBytes bounds a step whose texts prove far longer than those before them.
	mostStepBytes = 2 * limit.Line

	// null is an empty cell that keeps its row from being taken for padding.
	null = `""`
)

// text is the lines of a table.
type text struct {
	parts  []*part            // the current one, and those not yet begun
	groups []parquet.RowGroup // those of the current part that are not yet begun
	row    int64              // the next row of the current part
	left   int64              // the rows of the current group

	cursors []*cursor // nil for a column that is not wanted
	step    int       // the rows of the next step
	lines   []byte
	unread  []byte

	written, fileSize int64
}

// cursor reads the values of a column in a group.
type cursor struct {
	reader parquet.ColumnChunkValueReader
	values []parquet.Value
	cells  []byte // the text of some values, since a page's memory is reused
	ends   []int
}

func newText(parts []*part, only []int, fileSize int64) *text {
	t := &text{parts: parts, groups: parts[0].RowGroups(), cursors: make([]*cursor, len(parts[0].columns)), step: 1, fileSize: fileSize}
	for j := range t.cursors {
		if only == nil {
			t.cursors[j] = &cursor{}
		}
	}
	for _, j := range only {
		t.cursors[j] = &cursor{}
	}
	t.unread = append(table.Joined(parts[0].names()...), '\n')
	return t
}

func (t *text) Read(p []byte) (n int, err error) {
	defer survive(&err)
	for len(t.unread) == 0 {
		if t.left == 0 {
			err = t.nextGroup()
		} else {
			err = t.writeRows()
		}
		if err != nil {
			return 0, err
		}
	}
	n = copy(p, t.unread)
	t.unread = t.unread[n:]
	return n, nil
}

func (t *text) nextGroup() error {
	for t.Close(); len(t.groups) == 0; t.groups = t.parts[0].RowGroups() {
		if len(t.parts) == 1 {
			return io.EOF
		}
		t.parts, t.row = t.parts[1:], 0
	}
	chunks := t.groups[0].ColumnChunks()
	for j, c := range t.parts[0].columns {
		if t.cursors[j] != nil && c.derive == nil {
			t.cursors[j].reader = parquet.NewColumnChunkValueReader(chunks[c.leaf])
		}
	}
	t.left, t.groups = t.groups[0].NumRows(), t.groups[1:]
	return nil
}

// writeRows writes the next few rows.
func (t *text) writeRows() error {
	rows, room := int(min(t.left, int64(t.step))), mostStepBytes
	for j, c := range t.cursors {
		if c == nil {
			continue
		}
		of := t.parts[0].columns[j]
		if err := c.read(of, t.row, rows, room); err != nil {
			return fmt.Errorf("column %.60q: %w", of.name, err)
		}
		room -= len(c.cells)
	}
	t.lines, t.left, t.row = t.lines[:0], t.left-int64(rows), t.row+int64(rows)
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
	if len(t.lines) > stepBytes && t.step > leastRows {
		t.step /= 2
	} else {
		t.step = min(2*t.step, max(leastRows, stepValues/len(t.cursors)))
	}
	t.unread, t.written = t.lines, t.written+int64(len(t.lines))
	if err := limit.Unpacked(t.written, t.fileSize); err != nil {
		return fmt.Errorf("with its texts written out in every row, %w", err)
	}
	return nil
}

// read writes the cells of so many rows from first on, in at most room bytes.
func (c *cursor) read(of column, first int64, rows, room int) error {
	c.cells, c.ends, c.values = c.cells[:0], append(c.ends[:0], 0), slices.Grow(c.values, rows)
	if of.derive != nil {
		for i := range int64(rows) {
			c.cells = of.derive(c.cells, first+i)
			c.ends = append(c.ends, len(c.cells))
		}
		return nil
	}
	for left := rows; left > 0; {
		n, err := c.reader.ReadValues(c.values[:left])
		if left -= n; left > 0 && (err != nil || n == 0) {
			// The cause is not wrapped, since an early end must not pass for the end of the table.
			return fmt.Errorf("it is cut short or damaged: %v", cmp.Or(err, io.EOF))
		}
		for _, v := range c.values[:n] {
			if v.IsNull() {
				c.cells = append(c.cells, null...)
			} else if c.cells = of.write(c.cells, v); len(c.cells) > room {
				return fmt.Errorf("the texts of %d rows are longer than the limit of %d MiB; leave long texts out of the file", rows, mostStepBytes>>20)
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
