// Package parquetfile reads a Parquet file, or a folder of the parts of one
// table, as a table, a few rows at a time.
package parquetfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// part is a file that holds some rows of a table.
type part struct {
	*parquet.File
	rows    int64
	pandas  pandasMetadata
	columns []column
	omitted []string // the columns that cannot be cells
}

// openPart checks a file and lists its columns. r must stay open while the part is used.
func openPart(r io.ReaderAt, size int64) (_ *part, err error) {
	defer survive(&err)
	f, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("it is not a Parquet file, or is cut short, damaged or encrypted: %w", err)
	}
	p := &part{File: f, pandas: readPandas(f)}
	if err := p.countRows(); err != nil {
		return nil, err
	}
	if err := p.listColumns(); err != nil {
		return nil, err
	}
	return p, p.checkPages(r)
}

// survive turns a panic of the library, on a damaged file, into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("it is a damaged Parquet file: %v", cause)
	}
}

// countRows adds up the groups of rows. Some old writers left the total at 0.
func (p *part) countRows() error {
	for _, group := range p.Metadata().RowGroups {
		if p.rows += group.NumRows; group.NumRows < 0 || p.rows < 0 {
			return errors.New("it is a damaged Parquet file: a count of rows is negative")
		}
	}
	if p.NumRows() != 0 && p.NumRows() != p.rows {
		return errors.New("it is a damaged Parquet file: its counts of rows disagree")
	}
	return nil
}

// render returns the table whose rows are those of parts, which have the same
// columns and are so many bytes on disk.
func render(parts []*part, fileSize int64) (*table.Rendition, error) {
	notes := restoreRangeIndex(parts)
	first, rows := parts[0], 0.0
	for _, p := range parts {
		rows += float64(p.rows)
	}
	width := len(first.columns)
	bytes := min(limit.FloatSize*rows*float64(width), 1<<62)
	if err := limit.Unpacked(int64(bytes), fileSize); err != nil {
		return nil, fmt.Errorf("with its %.0f rows, %w", rows, err)
	}
	t := &table.Rendition{Named: true, Decimal: '.', Size: 2 * (int64(rows) + 1) * int64(width)}
	t.Numbered = first.pandas.isNumbered()
	for j, c := range first.columns {
		if c.categorical {
			t.Categorical = append(t.Categorical, j)
		}
		if c.index && c.name != "" {
			t.NamedIndex = append(t.NamedIndex, j)
		}
	}
	if len(first.omitted) > 0 {
		notes = append(notes, fmt.Sprintf("left out the lists, binary and nested columns %.60q; to use one, give each element a column of its own", first.omitted))
	}
	t.Notes = notes
	t.Line = func(line int) string { return fmt.Sprintf("row %d (from 0)", line-2) }
	t.Open = func(only []int) io.ReadCloser { return newText(parts, only, fileSize) }
	return t, nil
}
