package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// bufferSize fits in the L2 cache and makes the cost of a read call small.
const bufferSize = 128 << 10

// scanner cuts a file into records. It takes LF, CRLF, CRCRLF and CR for line ends.
type scanner struct {
	ctx  context.Context
	file io.Closer
	r    io.Reader

	buf     []byte // buf[pos:] is unread, and has only LF line ends
	pos     int
	returns int  // carriage returns held back from the end of buf
	quotes  bool // whether buf has a quote
	eof     bool

	delimiter byte
	skip      int // lines to pass over without looking at their quotes
	lines     int // lines consumed
	line      int // the line on which the latest record starts, from 1
}

// scan opens the table to read the records after its first skip lines. Unless
// only is nil, cells in other columns than those will be ignored.
func (t *Table) scan(ctx context.Context, skip int, only []int) (*scanner, error) {
	s := &scanner{ctx: ctx, delimiter: t.delimiter, skip: skip, buf: make([]byte, 0, min(bufferSize, t.size+signatureSize))}
	if t.opts.From != nil {
		text := t.opts.From.Open(only)
		s.file, s.r = text, text
		return s, nil
	}
	f, err := os.Open(t.Path)
	if err != nil {
		return nil, err
	}
	if s.r, err = Decode(f, t.size, t.opts.Encoding); err != nil {
		f.Close()
		return nil, err
	}
	s.file = f
	return s, nil
}

func (s *scanner) close() { s.file.Close() }

// next returns the next record, which is valid until the next call, or io.EOF.
func (s *scanner) next() ([]byte, error) {
	for {
		rest := s.buf[s.pos:]
		end, lines := bytes.IndexByte(rest, '\n'), 1
		if s.quotes && end >= 0 && s.lines >= s.skip {
			if end = s.quotedEnd(rest, end); end >= 0 {
				lines += bytes.Count(rest[:end], []byte{'\n'})
			}
		}
		switch {
		case end >= 0:
			s.pos += end + 1
			s.line = s.lines + 1
			if s.lines += lines; s.line > s.skip {
				return rest[:end], nil
			}
		case !s.eof:
			if err := s.fill(); err != nil {
				return nil, err
			}
		case len(rest) > 0:
			return nil, fmt.Errorf("line %d: %w", s.lines+1, errOpenQuote)
		default:
			return nil, io.EOF
		}
	}
}

// quotedEnd returns the first line end in text that is outside quotes, or -1.
// end is the first line end of all.
func (s *scanner) quotedEnd(text []byte, end int) int {
	for i := 0; ; {
		q := bytes.IndexByte(text[i:end], '"')
		if q < 0 {
			return end
		}
		i += q + 1
		before := bytes.TrimRight(text[:i-1], " ")
		if n := len(before); n > 0 && before[n-1] != s.delimiter && bytes.IndexByte(delimiters, before[n-1]) < 0 {
			continue // a quote inside a cell, as in 5" disk
		}
		if i = closingQuote(text, i) + 1; i == 0 {
			return -1
		}
		if i > end {
			if end = bytes.IndexByte(text[i:], '\n'); end < 0 {
				return -1
			}
			end += i
		}
	}
}

// fill reads more text behind what is unread. The last line gets a line end.
func (s *scanner) fill() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	rest := s.buf[s.pos:]
	if len(rest)+s.returns > limit.Line {
		return fmt.Errorf("line %d is longer than %d MiB, or opens a quote that is never closed", s.lines+1, limit.Line>>20)
	}
	if len(rest) > cap(s.buf)/2 {
		s.buf = make([]byte, 0, min(2*cap(s.buf), limit.Line+bufferSize))
	}
	s.buf, s.pos = append(append(s.buf[:0], rest...), "\r\r"[:s.returns]...), 0
	n, err := io.ReadFull(s.r, s.buf[len(s.buf):cap(s.buf)])
	// The comparison is exact because a wrapped error is a damaged gzip stream.
	if s.eof = err == io.EOF || err == io.ErrUnexpectedEOF; err != nil && !s.eof {
		return err
	}
	s.buf = s.buf[:len(s.buf)+n]
	for s.returns = 0; !s.eof && s.returns < 2 && s.buf[len(s.buf)-1] == '\r'; s.returns++ {
		s.buf = s.buf[:len(s.buf)-1]
	}
	s.buf = s.buf[:len(rest)+unifyLineEnds(s.buf[len(rest):])]
	if s.eof {
		s.buf = bytes.TrimSuffix(s.buf, []byte{0x1a}) // the end-of-file mark of DOS
		if n := len(s.buf); n > 0 && s.buf[n-1] != '\n' {
			s.buf = append(s.buf, '\n')
		}
	}
	s.quotes = bytes.IndexByte(s.buf, '"') >= 0
	return nil
}

// unifyLineEnds rewrites every line end in text as LF and returns the new length.
func unifyLineEnds(text []byte) int {
	n := bytes.IndexByte(text, '\r')
	if n < 0 {
		return len(text)
	}
	for rest := text[n:]; len(rest) > 0; {
		rest = rest[1:] // the carriage return
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			text[n] = '\n'
			n++
		}
		run := bytes.IndexByte(rest, '\r')
		if run < 0 {
			run = len(rest)
		}
		n += copy(text[n:], rest[:run])
		rest = rest[run:]
	}
	return n
}

var (
	errOpenQuote  = errors.New("a quote is opened and never closed")
	errAfterQuote = errors.New(`text follows a closing quote; write a quote inside quotes as ""`)
)

// closingQuote returns the index of the first quote from text[i] on that is not doubled, or -1.
func closingQuote(text []byte, i int) int {
	for {
		q := bytes.IndexByte(text[i:], '"')
		if q < 0 {
			return -1
		}
		if i += q + 1; i == len(text) || text[i] != '"' {
			return i - 1
		}
		i++
	}
}

// cut returns the cell that starts at record[i], without quotes or the spaces
// around them, and the start of the next cell. That is beyond len(record)
// after the last cell.
func cut(record []byte, i int, delimiter byte) (cell []byte, next int, err error) {
	for i < len(record) && record[i] == ' ' {
		i++
	}
	if i == len(record) || record[i] != '"' {
		end := i
		for end < len(record) && record[end] != delimiter {
			end++
		}
		return bytes.TrimRight(record[i:end], " "), end + 1, nil
	}
	end := closingQuote(record, i+1)
	if end < 0 {
		return nil, 0, errOpenQuote
	}
	if cell = record[i+1 : end]; bytes.IndexByte(cell, '"') >= 0 {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	for end++; end < len(record) && record[end] != delimiter; end++ {
		if record[end] != ' ' {
			return nil, 0, errAfterQuote
		}
	}
	return cell, end + 1, nil
}

// trim drops the spaces at the end of a record where they would be delimiters.
func trim(record []byte, delimiter byte) []byte {
	if delimiter == ' ' {
		return bytes.TrimRight(record, " ")
	}
	return record
}

// width returns the number of cells in a record, up to any that is badly quoted.
func width(record []byte, delimiter byte) int {
	if delimiter != ' ' && bytes.IndexByte(record, '"') < 0 {
		return bytes.Count(record, []byte{delimiter}) + 1
	}
	record = trim(record, delimiter)
	n := 0
	for i := 0; i <= len(record); n++ {
		var err error
		if _, i, err = cut(record, i, delimiter); err != nil {
			return n + 1
		}
	}
	return n
}

// split returns the cells of a record. A badly quoted cell takes the rest of
// it, and is reported when the row is parsed.
func (t *Table) split(record []byte, delimiter byte) []string {
	record = trim(record, delimiter)
	if delimiter != ' ' && isPlain(record) && !bytes.ContainsAny(record, `" `) {
		return strings.Split(string(record), string(delimiter))
	}
	cells := make([]string, 0, width(record, delimiter))
	for i := 0; i <= len(record); {
		cell, next, err := cut(record, i, delimiter)
		if err != nil {
			return append(cells, t.text(record[i:]))
		}
		cells, i = append(cells, t.text(cell)), next
	}
	return cells
}

// content says how much a record holds.
type content int

const (
	blank content = iota
	empty
	filled
)

func contentOf(record []byte, delimiter byte) content {
	found := blank
	for _, c := range record {
		switch {
		case c == ' ':
		case c == delimiter:
			found = empty
		case c != '\t':
			return filled
		}
	}
	return found
}
