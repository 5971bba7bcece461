package engine

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// The sizes in a model file of a count and of a number.
const (
	countSize  = 4
	numberSize = 8
)

// encode returns the body of the model's file.
func (m *Model) encode() ([]byte, error) {
	settings, err := json.Marshal(m.settings)
	if err != nil {
		return nil, err
	}
	var e encoder
	e.text(string(settings))
	e.texts(m.classes)
	e.count(len(m.views))
	for _, v := range m.views {
		e.text(v.name)
		e.texts(v.features)
		for _, values := range [][]float64{v.scaling.mean, v.scaling.factor, v.scaling.low, v.scaling.high} {
			e.list(values)
		}
	}
	e.count(len(m.bases))
	for _, b := range m.bases {
		e.numbers(b.weight, b.reach)
		e.matrix(b.antecedents.Centres())
		e.matrix(b.antecedents.Widths())
		e.matrix(b.consequents)
	}
	e.numbers(m.sharpen.power)
	e.list(m.sharpen.factor)
	e.list(m.curve.margins)
	e.list(m.curve.chances)
	return e, nil
}

// decodeModel reverses encode. The model is safe to use only after its check.
func decodeModel(body []byte) (*Model, error) {
	d, m := &decoder{rest: body}, new(Model)
	settings := d.text()
	m.classes = d.texts()
	for n := d.count(1); n > 0 && d.err == nil; n-- {
		v := modelView{name: d.text(), features: d.texts()}
		v.scaling = scaling{mean: d.list(), factor: d.list(), low: d.list(), high: d.list()}
		m.views = append(m.views, v)
	}
	bases := d.count(1)
	if d.err == nil && bases != len(m.views) && bases != len(m.views)+1 {
		return nil, fmt.Errorf("it has %d rule bases for %d views", bases, len(m.views))
	}
	for at := 0; at < bases && d.err == nil; at++ {
		m.bases = append(m.bases, d.base(at, len(m.views)))
	}
	m.sharpen = sharpening{power: d.number(), factor: d.list()}
	m.curve = calibration{margins: d.list(), chances: d.list()}
	if d.err != nil {
		return nil, d.err
	}
	if len(d.rest) > 0 {
		return nil, fmt.Errorf("%d bytes follow its last part", len(d.rest))
	}
	// Settings are a record that prediction never reads, so names and values
	// that this release does not know are no error.
	if err := json.Unmarshal([]byte(settings), &m.settings); err != nil {
		return nil, fmt.Errorf("its settings are unreadable: %w", err)
	}
	return m, nil
}

// base reads the rule base at the given place in a model of so many views.
func (d *decoder) base(at, views int) modelBase {
	b := modelBase{weight: d.number(), reach: d.number(), views: []int{at}}
	if at == views {
		b.views = make([]int, views)
		for v := range b.views {
			b.views[v] = v
		}
	}
	centres, widths := d.matrix(), d.matrix()
	if b.consequents = d.matrix(); centres.Rows != widths.Rows || centres.Cols != widths.Cols {
		d.fail(errors.New("its rules' centres and widths differ in shape"))
	}
	if d.err == nil {
		b.antecedents = fuzzy.New(centres, widths)
	}
	return b
}

// An encoder is a body being written.
type encoder []byte

func (e *encoder) count(n int) { *e = binary.LittleEndian.AppendUint32(*e, uint32(n)) }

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
	return shape(d.numbers(rows*cols), rows, cols)
}
