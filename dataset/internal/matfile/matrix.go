package matfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Classes of a matrix element. Those from classDouble to classUint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17

	flagLogical = 0x200
	flagComplex = 0x800

	typeUTF8 = 16
	// maxDimensions is the most dimensions that an array may have. NumPy has the same limit.
	maxDimensions = 64
	// arrayOverhead is about the memory that an Array takes beyond its values.
	arrayOverhead = 256

	isComplex = "complex; save its real part"
	isObject  = "a MATLAB object such as a table, string or categorical; convert it with table2array, cellstr or double"
	isStructs = "an array of structs; put the views in a cell array"
)

// storage maps the types of elements to the numbers or characters that they hold.
var storage = map[uint32]array.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1},
	3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4},
	7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
	typeUTF8: {Kind: 'u', Size: 1}, 17: {Kind: 'u', Size: 2}, 18: {Kind: 'u', Size: 4},
}

var (
	errDamaged = errors.New("it is damaged")
	errNesting = fmt.Errorf("its cells or structs are nested more than %d deep", limit.Nesting)
)

type parser struct {
	ctx    context.Context
	budget *limit.Budget
	order  binary.ByteOrder
}

// element is a type and its data.
type element struct {
	kind uint32
	data []byte
}

// next removes the first element from body. A damaged one has kind 0, which
// every reader of elements refuses.
func (p *parser) next(body *[]byte) element {
	b := *body
	if len(b) < tagSize {
		return element{}
	}
	kind := p.order.Uint32(b)
	if short := kind >> 16; short > 4 {
		return element{}
	} else if short > 0 { // up to four bytes share the tag's eight
		*body = b[tagSize:]
		return element{kind & 0xffff, b[4 : 4+short]}
	}
	length := int64(p.order.Uint32(b[4:]))
	if b = b[tagSize:]; kind == typeMatrix && p.isOverstated(length, b) {
		length -= overstated
	}
	if length > int64(len(b)) {
		return element{}
	}
	*body = b[min(int64(len(b)), (length+7)&^7):]
	return element{kind, b[:length]}
}

// overstated is the bytes that Octave adds to the length of a char matrix of 3 or 4 bytes.
const overstated = 4

// isOverstated reports whether a matrix that claims this length, and whose body starts so, is one of those.
func (p *parser) isOverstated(length int64, body []byte) bool {
	if length%8 != overstated || len(body) < leadSize || p.order.Uint32(body[tagSize:])&0xff != classChar {
		return false
	}
	size := int64(p.order.Uint32(body[leadSize-8:])) * int64(p.order.Uint32(body[leadSize-4:]))
	return size == 3 || size == 4
}

func (p *parser) typeOf(e element) (array.Type, error) {
	t, ok := storage[e.kind]
	if !ok || len(e.data)%t.Size != 0 {
		return t, errDamaged
	}
	t.BigEndian = p.order == binary.BigEndian
	return t, nil
}

func (p *parser) floats(e element) ([]float64, error) {
	t, err := p.typeOf(e)
	if err != nil {
		return nil, err
	}
	if err := p.budget.Spend(int64(len(e.data)/t.Size) * 8); err != nil {
		return nil, err
	}
	values := make([]float64, len(e.data)/t.Size)
	t.Convert(values, e.data)
	return values, nil
}

// counts returns the sizes or indices in e.
func (p *parser) counts(e element) ([]int, error) {
	values, err := p.floats(e)
	counts := make([]int, len(values))
	for i, x := range values {
		if !(x >= 0 && x <= math.MaxInt32) {
			return nil, errDamaged
		}
		counts[i] = int(x)
	}
	return counts, err
}

// matrix parses the body of a matrix element that lies depth cells deep.
func (p *parser) matrix(body []byte, depth int) (*array.Array, error) {
	if depth > limit.Nesting {
		return nil, errNesting
	}
	if err := errors.Join(p.ctx.Err(), p.budget.Spend(arrayOverhead)); err != nil {
		return nil, err
	}
	a := &array.Array{}
	if len(body) == 0 {
		return a, nil
	}
	lead := p.next(&body)
	if len(lead.data) != 8 {
		return nil, errDamaged
	}
	flags := p.order.Uint32(lead.data)
	class := flags & 0xff
	if class == classOpaque { // it has a name but no dimensions
		return &array.Array{Name: name(p.next(&body).data), Unreadable: isObject}, nil
	}
	dims, err := p.counts(p.next(&body))
	if err != nil {
		return nil, err
	}
	if len(dims) < 2 || len(dims) > maxDimensions {
		return nil, errDamaged
	}
	a.Name = name(p.next(&body).data)
	switch {
	case !a.SetShape(dims):
	case flags&flagComplex != 0:
		a.Unreadable = isComplex
	case class == classCell:
		err = p.cells(a, body, int64(a.Rows)*int64(a.Cols), depth)
	case class == classStruct:
		err = p.fields(a, body, depth)
	case class == classChar:
		err = p.chars(a, p.next(&body))
	case class == classSparse:
		err = p.sparse(a, body, flags&flagLogical != 0)
	case class >= classDouble && class <= classUint64:
		rest := body
		values := p.next(&rest)
		if flags&flagLogical != 0 && len(rest) >= 2*tagSize { // Octave gives a sparse logical matrix the class of a dense one
			err = p.sparse(a, body, true)
		} else {
			err = p.dense(a, values)
		}
	default:
		a.Unreadable = isObject
	}
	if err != nil && a.Name != "" {
		err = fmt.Errorf("%s: %w", a.Name, err)
	}
	return a, err
}

// name returns the text before the first zero, with anything unprintable replaced.
func name(raw []byte) string {
	const longest = 2048 // what MATLAB allows
	raw, _, _ = bytes.Cut(raw[:min(len(raw), longest)], []byte{0})
	return strings.Map(func(r rune) rune {
		if r < ' ' {
			return '?'
		}
		return r
	}, string(raw))
}

func (p *parser) dense(a *array.Array, e element) (err error) {
	if a.Type, err = p.typeOf(e); err != nil {
		return err
	}
	if n := len(e.data) / a.Type.Size; int64(n) != int64(a.Rows)*int64(a.Cols) {
		return fmt.Errorf("%w: it claims %d×%d values and holds %d", errDamaged, a.Rows, a.Cols, n)
	}
	a.Data = bytes.NewReader(e.data)
	return nil
}

func (p *parser) sparse(a *array.Array, body []byte, logical bool) (err error) {
	s := &array.Sparse{}
	if s.Index, err = p.counts(p.next(&body)); err != nil {
		return err
	}
	if s.Start, err = p.counts(p.next(&body)); err != nil {
		return err
	}
	values := p.next(&body)
	if logical && len(s.Start) > 0 && len(values.data) < 8*s.Start[len(s.Start)-1] && values.kind == 9 {
		values.kind = 2 // MATLAB tags the bytes of a logical matrix as doubles
	}
	if s.Values, err = p.floats(values); err != nil {
		return err
	}
	a.Sparse = s
	return s.Check(a.Rows, a.Cols)
}

// chars turns a character matrix into one text per row.
func (p *parser) chars(a *array.Array, e element) error {
	if a.Rows == 0 || a.Cols == 0 {
		a.Rows, a.Cols, a.Texts = 1, 1, []string{""}
		return nil
	}
	units, err := p.counts(e)
	if err != nil {
		return err
	}
	if e.kind == typeUTF8 && (len(units) == a.Rows*a.Cols || a.Rows == 1) { // Octave counts bytes, not characters
		a.Texts, a.Cols = make([]string, a.Rows), 1
		for i := range a.Texts {
			row := make([]byte, 0, len(units)/a.Rows)
			for k := i; k < len(units); k += a.Rows {
				row = append(row, e.data[k])
			}
			a.Texts[i] = strings.Trim(string(row), " \x00")
		}
		return nil
	}
	if e.kind == typeUTF8 {
		if !utf8.Valid(e.data) {
			return errDamaged
		}
		units = units[:0]
		for _, r := range string(e.data) {
			units = append(units, int(r))
		}
	}
	if a.Rows == 1 {
		a.Cols = len(units) // writers disagree on how to count wide characters
	}
	if int64(len(units)) != int64(a.Rows)*int64(a.Cols) {
		return errDamaged
	}
	a.Texts = make([]string, a.Rows)
	var row []uint16
	for i := range a.Texts {
		row = row[:0]
		for j := range a.Cols {
			if u := units[j*a.Rows+i]; u <= math.MaxUint16 {
				row = append(row, uint16(u))
			} else {
				row = utf16.AppendRune(row, rune(u))
			}
		}
		a.Texts[i] = strings.Trim(string(utf16.Decode(row)), " \x00")
	}
	a.Cols = 1
	return nil
}

func (p *parser) cells(a *array.Array, body []byte, n int64, depth int) error {
	if n > int64(len(body)/tagSize) {
		return fmt.Errorf("%w: it claims %d cells in %d bytes", errDamaged, n, len(body))
	}
	a.Cells = []*array.Array{}
	for range n {
		e := p.next(&body)
		if e.kind != typeMatrix {
			return errDamaged
		}
		cell, err := p.matrix(e.data, depth+1)
		if err != nil {
			return err
		}
		a.Cells = append(a.Cells, cell)
	}
	return nil
}

func (p *parser) fields(a *array.Array, body []byte, depth int) error {
	if a.Rows != 1 || a.Cols != 1 {
		a.Unreadable = isStructs
		return nil
	}
	size, err := p.counts(p.next(&body))
	if err != nil || len(size) != 1 {
		return errDamaged
	}
	names, step := p.next(&body).data, max(size[0], 1)
	a.Struct = true
	if err := p.cells(a, body, int64(len(names)/step), depth); err != nil {
		return err
	}
	for i, field := range a.Cells {
		field.Name = name(names[i*step:][:step])
	}
	return nil
}
