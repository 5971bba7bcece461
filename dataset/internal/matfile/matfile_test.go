package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Types of elements.
const (
	typeInt8   = 1
	typeUint8  = 2
	typeInt16  = 3
	typeUint16 = 4
	typeInt32  = 5
	typeUint32 = 6
	typeDouble = 9
)

// writer builds the files that SciPy does not write.
type writer struct{ binary.ByteOrder }

// element takes any slice of fixed-size numbers, as encoding/binary does.
func (w writer) element(kind uint32, values any) []byte {
	data, _ := binary.Append(nil, w, values)
	return slices.Concat(w.tag(kind, uint32(len(data))), data, make([]byte, -len(data)&7))
}

func (w writer) tag(kind, length uint32) []byte {
	tag, _ := binary.Append(nil, w, []uint32{kind, length})
	return tag
}

func (w writer) matrix(flags uint32, rows, cols int32, parts ...[]byte) []byte {
	head := [][]byte{w.element(typeUint32, []uint32{flags, 0}), w.element(typeInt32, []int32{rows, cols}), w.element(typeInt8, []byte("X"))}
	return w.element(typeMatrix, slices.Concat(append(head, parts...)...))
}

func (w writer) compressed(element []byte) []byte {
	var b bytes.Buffer
	z := zlib.NewWriter(&b)
	z.Write(element)
	z.Close()
	return append(w.tag(typeCompressed, uint32(b.Len())), b.Bytes()...)
}

func (w writer) read(t *testing.T, variables ...[]byte) (File, error) {
	header, _ := binary.Append(make([]byte, headerSize-4), w, []uint16{version5, 'M'<<8 | 'I'})
	contents := append(header, slices.Concat(variables...)...)
	return Read(t.Context(), bytes.NewReader(contents), "", &limit.Budget{FileSize: int64(len(contents)), MaxBytes: 1 << 40})
}

func TestMatricesAsMATLABStoresThem(t *testing.T) {
	for _, w := range []writer{{binary.LittleEndian}, {binary.BigEndian}} {
		narrow := w.matrix(classDouble, 2, 2, w.element(typeInt16, []int16{1, 0, 0, 1}))
		index, start := w.element(typeInt32, []int32{0, 1}), w.element(typeInt32, []int32{0, 1, 2})
		for name, variable := range map[string][]byte{
			"doubles as integers": narrow,
			"compressed":          w.compressed(narrow),
			"sparse":              w.matrix(classSparse, 2, 2, index, start, w.element(typeDouble, []float64{1, 1})),
			"sparse logical":      w.matrix(classSparse|flagLogical, 2, 2, index, start, w.element(typeDouble, []byte{1, 1})),
		} {
			f, err := w.read(t, variable)
			if err != nil {
				t.Fatalf("%s, %v: %v", name, w, err)
			}
			if got, err := f.Variables[0].Values(t.Context()); err != nil || !slices.Equal(got, []float64{1, 0, 0, 1}) {
				t.Errorf("%s, %v: got %v, %v", name, w, got, err)
			}
		}
		f, err := w.read(t, w.matrix(classChar, 2, 2, w.element(typeUint16, []uint16{'a', '三', 'b', ' '})))
		if err != nil || !slices.Equal(f.Variables[0].Texts, []string{"ab", "三"}) {
			t.Errorf("text, %v: got %v, %v", w, f, err)
		}
	}
}

func TestLimitsAndFalseClaims(t *testing.T) {
	w := writer{binary.LittleEndian}
	one := w.matrix(classDouble, 1, 1, w.element(typeUint8, []byte{1}))
	nested := one
	for range limit.Nesting {
		nested = w.matrix(classCell, 1, 1, nested)
	}
	if _, err := w.read(t, nested); err != nil {
		t.Errorf("nesting at the limit: %v", err)
	}
	for cause, contents := range map[string][]byte{
		"nested more than 16 deep":     w.matrix(classCell, 1, 1, nested),
		"claims 1000000×1000 values":   w.matrix(classDouble, 1e6, 1e3, w.element(typeDouble, []float64{1})),
		"claims 1000000000 cells":      w.matrix(classCell, 1e6, 1e3),
		"claims 4000000000 bytes":      w.tag(typeMatrix, 4e9),
		"unpacks to more than":         w.compressed(w.tag(typeMatrix, 4e9)),
		"cut short or damaged":         w.compressed(w.tag(typeMatrix, 1e8)),
		"more than 10000 variables":    slices.Repeat(one, limit.Variables+1),
		"indices of a sparse 2×1":      w.matrix(classSparse, 2, 1, w.element(typeInt32, []int32{2}), w.element(typeInt32, []int32{0, 1}), w.element(typeDouble, []float64{1})),
		"no variable follows its head": []byte("junk"),
	} {
		if _, err := w.read(t, contents); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
