package table

import (
	"bytes"
	"context"
	"fmt"
	"hash/maphash"
	"io"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Extent is what a scan of a whole table finds.
type Extent struct {
	// Rows and Blank count the records up to the last filled one: those that
	// are not blank, and those that are.
	Rows, Blank int
	// Filled counts those of Rows that are not empty.
	Filled int
	// EmptyTail and BlankTail count the records after it.
	EmptyTail, BlankTail int
	// Numbered says that the first column counts the rows from 0 or 1.
	Numbered bool
	// IDHash is the same for tables that have the same ids in the same order,
	// and BlankHash for those that have blank lines at the same rows.
	IDHash, BlankHash uint64
}

// hashSeed makes the hashes of different tables comparable.
var hashSeed = maphash.MakeSeed()

// Count scans the table, whose ids are in column id unless that is negative.
// It stops early if the rows, at rowBytes each, would take more than maxBytes.
func (t *Table) Count(ctx context.Context, id, rowBytes int, maxBytes int64) (Extent, error) {
	e, err := t.count(ctx, id, rowBytes, maxBytes)
	if err != nil {
		return e, t.wrap(err)
	}
	if t.point == 0 {
		t.point = '.'
	}
	return e, nil
}

func (t *Table) count(ctx context.Context, id, rowBytes int, maxBytes int64) (e Extent, err error) {
	s, err := t.scan(ctx, t.start, []int{0, max(id, 0)})
	if err != nil {
		return e, err
	}
	defer s.close()
	var numbering counter
	totals, totalLine := 0, 0
	for {
		record, err := s.next()
		if err == io.EOF {
			break
		}
		if err != nil {
			return e, err
		}
		switch contentOf(record, t.delimiter) {
		case blank:
			e.BlankTail++
			continue
		case empty:
			e.EmptyTail++
			continue
		}
		if e.BlankTail > 0 {
			e.BlankHash = mix(e.BlankHash, uint64(e.Rows+e.EmptyTail), uint64(e.BlankTail))
		}
		e.Rows, e.Blank, e.Filled = e.Rows+e.EmptyTail+1, e.Blank+e.BlankTail, e.Filled+1
		e.EmptyTail, e.BlankTail = 0, 0
		if int64(e.Rows)*int64(rowBytes) > maxBytes {
			return e, limit.Memory(fmt.Sprintf("its first %d rows alone", e.Rows), float64(e.Rows)*float64(rowBytes), maxBytes)
		}
		first := t.cell(record, 0)
		numbering.add(first)
		if id >= 0 {
			e.IDHash = mix(e.IDHash, maphash.Bytes(hashSeed, t.cell(record, id)), 0)
		}
		if totalLine = 0; t.Width > 1 && isTotal(first) {
			totals, totalLine = totals+1, s.line
		}
		if t.point == 0 && !t.opts.Labels && t.hasMark(record) && width(record, t.delimiter) <= limit.Columns {
			if err := t.findPoint([][]string{t.split(record, t.delimiter)}); err != nil {
				return e, fmt.Errorf("%s: %w", t.Line(s.line), err)
			}
		}
	}
	if totals == 1 && totalLine > 0 {
		return e, fmt.Errorf("%s is a row of totals, not a sample; delete it", t.Line(totalLine))
	}
	e.Numbered = numbering.counts()
	return e, nil
}

func mix(hash, a, b uint64) uint64 { return maphash.Comparable(hashSeed, [3]uint64{hash, a, b}) }

// cell returns cell j of a record. A short row or a bad quote gives nil, and is
// reported when the row is parsed.
func (t *Table) cell(record []byte, j int) (cell []byte) {
	for i := 0; j >= 0; j-- {
		if i > len(record) {
			return nil
		}
		var err error
		if cell, i, err = cut(record, i, t.delimiter); err != nil {
			return nil
		}
	}
	return cell
}

// hasMark reports whether a record has a digit followed by what could be a decimal mark.
func (t *Table) hasMark(record []byte) bool {
	for i := 1; i < len(record); i++ {
		if c := record[i]; (c == '.' || c == ',') && c != t.delimiter && record[i-1]-'0' <= 9 {
			return true
		}
	}
	return false
}

func isTotal(cell []byte) bool {
	return len(cell) > 0 && cell[0] >= 'A' && isOneOf(string(cell), "total", "totals", "grand total", "sum", "average")
}

// counter checks that cells count up from 0 or 1.
type counter struct {
	next   int64
	broken bool
}

func (c *counter) add(cell []byte) {
	if c.broken {
		return
	}
	if c.next == 0 && string(cell) == "1" {
		c.next = 1
	}
	var digits [20]byte
	c.broken = !bytes.Equal(cell, strconv.AppendInt(digits[:0], c.next, 10))
	c.next++
}

func (c *counter) counts() bool { return c.next > 0 && !c.broken }
