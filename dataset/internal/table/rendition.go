package table

import (
	"bytes"
	"io"
	"slices"
	"strings"
)

// Rendition is a table from any other source than a delimited file, written as
// lines of tab-separated cells, so that every format is read by the same rules.
type Rendition struct {
	// Open returns the text. Unless only is nil, other columns than those may hold anything.
	Open func(only []int) io.ReadCloser
	// Size is about the length of the text.
	Size int64
	// Named and Unnamed say that the first line is, or is not, the header. If
	// neither is set, the lines are a sheet's, with any titles.
	Named, Unnamed bool
	// Decimal is the decimal mark, or 0 to detect it.
	Decimal byte
	// Line names the origin of a line in a message, and Place that of a cell,
	// whose column has the given name. Either may be nil.
	Line  func(line int) string
	Place func(line, j int, name string) string
	// Notes lists the decisions taken in writing it.
	Notes []string
	Declarations
}

// Declarations is what a file says of its own rows and columns.
type Declarations struct {
	// Categorical lists the columns that are categories, and NamedIndex those that name the rows.
	Categorical, NamedIndex []int
	// Numbered says that the rows had the index 0, 1, 2, …, which is in no column.
	Numbered bool
	// Regrouped says that the rows are not in the order in which they were saved.
	Regrouped bool
}

// settle returns the options that hold for a rendition.
func (r *Rendition) settle(opts Options) Options {
	opts.Delimiter, opts.Decimal = '\t', r.Decimal
	if r.Named || r.Unnamed {
		opts.Header, opts.NoHeader, opts.SkipRows = r.Named, r.Unnamed, 0
	}
	return opts
}

// InMemory returns a rendition of lines, which it ends.
func InMemory(lines [][]byte) *Rendition {
	r := &Rendition{}
	for i := range lines {
		lines[i] = append(lines[i], '\n')
		r.Size += int64(len(lines[i]))
	}
	r.Open = func([]int) io.ReadCloser {
		unread := pieces(slices.Clone(lines))
		return io.NopCloser(&unread)
	}
	return r
}

// pieces reads its slices one after another.
type pieces [][]byte

func (p *pieces) Read(to []byte) (n int, err error) {
	for n < len(to) && len(*p) > 0 {
		copied := copy(to[n:], (*p)[0])
		if (*p)[0], n = (*p)[0][copied:], n+copied; len((*p)[0]) == 0 {
			*p = (*p)[1:]
		}
	}
	if n == 0 && len(to) > 0 {
		return 0, io.EOF
	}
	return n, nil
}

// oneLine keeps the lines of a rendition in step with the rows of its source.
var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "\t", " ", `"`, `""`)

// AppendCell appends a cell to a line of a rendition.
func AppendCell(line, cell []byte) []byte {
	if !slices.ContainsFunc(cell, func(c byte) bool { return c < ' ' || c == '"' }) {
		return append(line, cell...)
	}
	return append(append(append(line, '"'), oneLine.Replace(string(cell))...), '"')
}

// Joined returns cells as a line of a rendition.
func Joined(cells ...string) (line []byte) {
	for _, cell := range cells {
		line = append(AppendCell(line, []byte(cell)), '\t')
	}
	return bytes.TrimSuffix(line, []byte{'\t'})
}
