package table

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// A worker takes a chunk of this many bytes or records at a time, so that parsing takes far
// longer than taking the lock.
const (
	chunkBytes   = 64 << 10
	chunkRecords = 1024
)

// Sink is where the cells of one column go. The zero Sink discards them.
type Sink struct {
	Numbers []float64 // row i is stored at Numbers[i*Stride], NaN if missing
	Stride  int
	Texts   []string // row i is stored at Texts[i]
	Repeats bool     // whether equal texts are common, and worth sharing
	Lines   []int    // if set beside Texts, gets the line of each row
}

// Gaps says which records without content are rows.
type Gaps int

const (
	SkipBlank Gaps = iota // empty records are rows
	KeepBlank             // blank records are rows too
	SkipEmpty             // neither is a row
)

// Reader parses the rows of a table in order, a batch at a time.
type Reader struct {
	t      *Table
	s      *scanner
	gaps   Gaps
	chunks []chunk // one per worker
}

// chunk is a run of records that one worker parses.
type chunk struct {
	text    []byte // each record is followed by a line end, and the last by padding
	records []span
	shared  map[string]string
}

type span struct{ start, end, line, row int }

// NewReader starts at the first row. Count must have been called. If any
// columns are listed, only those may have sinks.
func (t *Table) NewReader(ctx context.Context, gaps Gaps, threads int, only ...int) (*Reader, error) {
	s, err := t.scan(ctx, t.start, only)
	if err != nil {
		return nil, t.wrap(err)
	}
	workers := min(int64(parallel.Threads(threads)), 1+t.size/chunkBytes)
	r := &Reader{t: t, s: s, gaps: gaps, chunks: make([]chunk, workers)}
	for w := range r.chunks {
		r.chunks[w].text = make([]byte, 0, min(t.size, 2*chunkBytes)+number.Padding)
	}
	return r, nil
}

// Close closes the file.
func (r *Reader) Close() { r.s.close() }

// Read parses the next n rows into sinks, which has an entry for each column.
// The i-th of them is stored as row place(i), or passed over if that is
// negative. With fewer sinks than columns, the rest of each row goes unchecked.
// Of several errors, Read returns the first in the file.
func (r *Reader) Read(n int, place func(i int) int, sinks []Sink) error {
	var (
		mu        sync.Mutex // guards the scanner and the variables below
		taken     int
		first     error
		firstRank int
	)
	work := func(c *chunk) {
		mu.Lock()
		defer mu.Unlock()
		for taken < n && first == nil {
			rank := taken
			var readErr error
			if taken, readErr = r.take(c, taken, n, place); readErr != nil {
				first, firstRank = readErr, n
			}
			mu.Unlock()
			err := r.t.parse(c, sinks)
			mu.Lock()
			if err != nil && (first == nil || rank < firstRank) {
				first, firstRank = err, rank
			}
		}
	}
	var wg sync.WaitGroup
	for w := 1; w < min(len(r.chunks), n); w++ {
		wg.Go(func() { work(&r.chunks[w]) })
	}
	work(&r.chunks[0])
	wg.Wait()
	if first != nil {
		return r.t.wrap(first)
	}
	return nil
}

// take copies rows i, i+1, … below n into c until it is full, and returns the next i.
func (r *Reader) take(c *chunk, i, n int, place func(int) int) (next int, err error) {
	c.text, c.records = c.text[:0], c.records[:0]
	for i < n && len(c.text) < chunkBytes && len(c.records) < chunkRecords {
		var record []byte
		if record, err = r.s.next(); err != nil {
			break
		}
		held := contentOf(record, r.t.delimiter)
		if held == blank && r.gaps != KeepBlank || held == empty && r.gaps == SkipEmpty {
			continue
		}
		if row := place(i); row >= 0 {
			record = trim(record, r.t.delimiter)
			c.records = append(c.records, span{len(c.text), len(c.text) + len(record), r.s.line, row})
			c.text = append(append(c.text, record...), '\n')
		}
		i++
	}
	c.text = append(c.text, make([]byte, number.Padding)...)
	if err == io.EOF {
		err = errors.New("it changed while it was being read")
	}
	return i, err
}

// InOrder is the place of rows that are stored as they come.
func InOrder(i int) int { return i }
