package table

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// The sample ends at sampleRecords records that are not blank. It ends sooner
// once it has sampleBytes and minSampleRecords, or has maxSampleBytes.
const (
	sampleRecords    = 100
	sampleBytes      = 4 << 10
	minSampleRecords = 32
	maxSampleBytes   = 4 << 20
)

// arff starts the first line of an ARFF file that is not a comment.
const arff = "@relation "

// Options overrides what Open would detect.
type Options struct {
	Delimiter byte
	Decimal   byte
	Encoding  string
	// Header and NoHeader say that the first row is, or is not, the header.
	Header, NoHeader bool
	SkipRows         int
	// Missing lists more spellings of a missing number.
	Missing []string
	// UnknownLabels lists more labels that mean unknown.
	UnknownLabels []string
	// View is the name by which a message can suggest dropping a column of this table alone.
	View string
	// Labels says that the file holds labels, so that text does not mark a header.
	Labels bool
	// ExpectHeader settles whether a first label that no other row has is the header.
	ExpectHeader bool
	// From, if set, is read in place of the file, whose path is then only a name.
	From *Rendition
}

// SameDialect reports whether two sets of options read the same cells from a text.
func (o Options) SameDialect(other Options) bool {
	return o.Delimiter == other.Delimiter && o.Decimal == other.Decimal && o.Encoding == other.Encoding &&
		o.Header == other.Header && o.NoHeader == other.NoHeader && o.SkipRows == other.SkipRows
}

// Table is a file whose layout is known.
type Table struct {
	Path  string
	Width int
	// Names has an entry for each column, or is nil if there is no header.
	Names []string
	// TitleLines is the number of lines above the header or the data.
	TitleLines int
	// FirstLine is that of the first row of data that is not blank.
	FirstLine int
	// MayHaveHeader says that the first row was taken for data but could be a header.
	MayHaveHeader bool

	opts      Options
	size      int64
	delimiter byte
	point     byte // 0 until a number shows it
	padded    bool // whether rows end in empty cells beyond Width
	start     int  // lines above the data
	sentinels []float64
	sample    [][]string // the first rows that are whole and not empty
	notes     []string
	legacy    atomic.Bool // whether a cell was not UTF-8
}

// row is a record of the sample.
type row struct {
	record      []byte
	first, last int // lines
	cells       []string
}

// Open finds the layout of the file at path. It keeps no file open.
func Open(ctx context.Context, path string, opts Options) (*Table, error) {
	t := &Table{Path: path}
	if r := opts.From; r != nil {
		opts, t.size = r.settle(opts), r.Size
		for _, note := range r.Notes {
			t.note("%s", note)
		}
	} else if info, err := os.Stat(path); err == nil {
		t.size = info.Size()
	} else {
		return nil, err
	}
	t.opts, t.delimiter, t.point = opts, opts.Delimiter, opts.Decimal
	t.sentinels = Sentinels(opts.Missing)
	if err := t.detect(ctx); err != nil {
		return nil, t.wrap(err)
	}
	return t, nil
}

// Sentinels returns those spellings of a missing value that are numbers.
func Sentinels(missing []string) (values []float64) {
	for _, word := range missing {
		if x, ok := number.Parse(word, '.'); ok {
			values = append(values, x)
		}
	}
	return values
}

func (t *Table) detect(ctx context.Context) error {
	rows, err := t.readSample(ctx)
	if err != nil {
		return err
	}
	if d, ok := bytes.CutPrefix(rows[0].record, []byte("sep=")); ok && len(d) == 1 && len(rows) > 1 { // a hint for Excel
		t.delimiter, t.opts.SkipRows, rows = cmp.Or(t.delimiter, d[0]), rows[0].last, rows[1:]
	}
	if t.delimiter == 0 {
		t.delimiter = t.findDelimiter(rows)
	}
	for i, r := range rows {
		if width(r.record, t.delimiter) > limit.Columns {
			return fmt.Errorf("line %d has more than %d columns", r.first, limit.Columns)
		}
		rows[i].cells = t.split(r.record, t.delimiter)
	}
	t.Width, _ = usualWidth(rows, t.delimiter)
	rows = t.takeHeader(rows)
	if len(rows) > 0 {
		t.FirstLine = rows[0].first
	}
	t.trimPadding(rows)
	for _, r := range rows {
		if len(r.cells) >= t.Width && contentOf(r.record, t.delimiter) == filled {
			t.sample = append(t.sample, r.cells[:t.Width])
		}
	}
	if t.point == 0 && t.delimiter == ',' && !slices.ContainsFunc(rows, func(r row) bool { return bytes.Contains(r.record, []byte{'"'}) }) {
		t.point = '.'
	}
	return t.findPoint(t.sample)
}

func (t *Table) readSample(ctx context.Context) ([]row, error) {
	s, err := t.scan(ctx, t.opts.SkipRows, nil)
	if err != nil {
		return nil, err
	}
	defer s.close()
	var rows []row
	for size := 0; len(rows) < sampleRecords && (size < sampleBytes || len(rows) < minSampleRecords) && (size < maxSampleBytes || len(rows) < 3); {
		record, err := s.next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if bytes.Contains(record, []byte{0, 0, 0, 0}) && len(rows) == 0 {
			return nil, errors.New("it is not a text file; the formats read are CSV, TSV, .xlsx, Parquet, .npy, .npz, .mat, Matrix Market and LIBSVM")
		}
		if bytes.HasPrefix(record, []byte("%%MatrixMarket")) {
			return nil, errors.New("it is a Matrix Market file; give it the ending .mtx")
		}
		if len(record) > len(arff) && bytes.EqualFold(record[:len(arff)], []byte(arff)) {
			return nil, errors.New("it is an ARFF file, which is not read; keep the lines below @data, under a header of the attributes' names")
		}
		if contentOf(record, '\t') != blank {
			rows = append(rows, row{record: bytes.Clone(record), first: s.line, last: s.lines})
			size += len(record)
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("it is empty")
	}
	return rows, nil
}

// trimPadding drops the last columns while they have neither name nor values.
func (t *Table) trimPadding(rows []row) {
	used := 0
	for _, r := range append(rows[:len(rows):len(rows)], row{cells: t.Names}) {
		for j := used; j < len(r.cells); j++ {
			if r.cells[j] != "" {
				used = j + 1
			}
		}
	}
	if used > 0 && used < t.Width {
		t.Width, t.padded = used, true
		if t.Names != nil {
			t.Names = t.Names[:used]
		}
	}
}

// Column returns the first cells of column j.
func (t *Table) Column(j int) []string { return column(t.sample, j) }

// FirstRow returns the first cells of all columns, or nil if there are none.
func (t *Table) FirstRow() []string {
	if len(t.sample) == 0 {
		return nil
	}
	return t.sample[0]
}

// TopRow returns the header, or else the first row, which may be a header of numbers.
func (t *Table) TopRow() []string {
	if t.Names != nil {
		return t.Names
	}
	return t.FirstRow()
}

func column(rows [][]string, j int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r[j]
	}
	return cells
}

// HoldsText reports whether most of the first cells of column j that are not missing are text.
func (t *Table) HoldsText(j int) bool { return t.kindOfColumn(j) == Text }

// HoldsNumbers reports whether the first cells of column j have a number, and no more texts than numbers.
func (t *Table) HoldsNumbers(j int) bool { return t.kindOfColumn(j) == Number }

func (t *Table) kindOfColumn(j int) Kind {
	// Most columns need no closer look, which matters in wide tables.
	if len(t.sample) > 0 && !slices.ContainsFunc(t.sample, func(cells []string) bool { return !isDecimal(cells[j]) }) {
		return Number
	}
	switch numbers, texts := t.kinds(t.Column(j)); {
	case texts > numbers:
		return Text
	case numbers > 0:
		return Number
	}
	return Missing
}

func (t *Table) kinds(cells []string) (numbers, texts int) {
	for _, cell := range cells {
		if isValue(cell) {
			numbers++
		} else if !t.isMissing(cell) {
			texts++
		}
	}
	return numbers, texts
}

// Declared returns what the file says of its own columns, which is nothing for delimited text.
func (t *Table) Declared() Declarations {
	if t.opts.From == nil {
		return Declarations{}
	}
	return t.opts.From.Declarations
}

// IsLegacy reports whether a cell read so far was not UTF-8.
func (t *Table) IsLegacy() bool { return t.legacy.Load() }

// Notes returns the decisions taken so far that a user should know of.
func (t *Table) Notes() []string {
	if t.legacy.Load() {
		return append(slices.Clip(t.notes), t.Path+": it is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding")
	}
	return t.notes
}

// note has the arguments of fmt.Sprintf.
func (t *Table) note(format string, args ...any) {
	t.notes = append(t.notes, t.Path+": "+fmt.Sprintf(format, args...))
}

func (t *Table) wrap(err error) error { return fmt.Errorf("%s: %w", t.Path, err) }
