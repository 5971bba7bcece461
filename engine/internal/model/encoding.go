package model

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// The sizes in a model file of a count and of a number.
const (
	countSize  = 4
	numberSize = 8
)

// An encoder is a body being written.
type encoder []byte

func (e *encoder) count(n int) { *e = binary.LittleEndian.AppendUint32(*e, uint32(n)) }

func (e *encoder) flag(set bool) {
	if set {
		e.count(1)
	} else {
		e.count(0)
	}
}

func (e *encoder) numbers(values ...float64) {
	for _, v := range values {
		*e = binary.LittleEndian.AppendUint64(*e, math.Float64bits(v))
	}
}

func (e *encoder) text(s string) {
	e.count(len(s))
	*e = append(*e, s...)
}

func (e *encoder) texts(list []string) {
	e.count(len(list))
	for _, s := range list {
		e.text(s)
	}
}

func (e *encoder) list(values []float64) {
	e.count(len(values))
	e.numbers(values...)
}

func (e *encoder) matrix(m blas.Matrix) {
	e.count(m.Rows)
	e.count(m.Cols)
	for i := range m.Rows {
		e.numbers(blas.Row(m, i)...)
	}
}

// A decoder reads a body. After its first error it returns zero values.
type decoder struct {
	rest []byte
	err  error
}

var errOverrun = errors.New("a part claims more bytes than the file has")

func (d *decoder) fail(err error) {
	if d.rest = nil; d.err == nil {
		d.err = err
	}
}

// end returns the first error, or one if bytes are left unread.
func (d *decoder) end() error {
	if len(d.rest) > 0 {
		return fmt.Errorf("%d bytes follow its last part", len(d.rest))
	}
	return d.err
}

// take returns the next n bytes, where n is a constant or a checked count.
func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.fail(errOverrun)
		return make([]byte, n)
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

// count reads a number of items, and checks that the bytes left could hold
// them at the given size each.
func (d *decoder) count(size int) int {
	n := binary.LittleEndian.Uint32(d.take(countSize))
	if uint64(n) > uint64(len(d.rest)/size) {
		d.fail(errOverrun)
		return 0
	}
	return int(n)
}

// index reads a count that counts no items in the file.
func (d *decoder) index() int {
	n := binary.LittleEndian.Uint32(d.take(countSize))
	if n >= math.MaxInt32 {
		d.fail(fmt.Errorf("an index is %d", n))
		return 0
	}
	return int(n)
}

func (d *decoder) flag() bool {
	n := binary.LittleEndian.Uint32(d.take(countSize))
	if n > 1 {
		d.fail(fmt.Errorf("a flag is %d; want 0 or 1", n))
	}
	return n == 1
}

func (d *decoder) number() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(d.take(numberSize)))
}

// numbers returns nil for none.
func (d *decoder) numbers(n int) []float64 {
	if n == 0 {
		return nil
	}
	values := make([]float64, n)
	for i := range values {
		values[i] = d.number()
	}
	return values
}

func (d *decoder) text() string { return string(d.take(d.count(1))) }

func (d *decoder) texts() []string {
	list := make([]string, d.count(countSize))
	for i := range list {
		list[i] = d.text()
	}
	return list
}

func (d *decoder) list() []float64 { return d.numbers(d.count(numberSize)) }

func (d *decoder) matrix() blas.Matrix {
	rows := d.count(numberSize)
	cols := d.count(numberSize * max(rows, 1))
	if rows == 0 || cols == 0 {
		d.fail(errors.New("a rule base has an empty matrix"))
	}
	return compute.Shape(d.numbers(rows*cols), rows, cols)
}
