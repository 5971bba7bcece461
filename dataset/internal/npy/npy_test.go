package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// file returns a .npy file of format 1.0.
func file(descr, fortran, shape string, values []byte) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return slices.Concat(binary.LittleEndian.AppendUint16([]byte(signature+"\x01\x00"), uint16(len(header))), []byte(header), values)
}

func budgetFor(contents []byte) *limit.Budget {
	return &limit.Budget{FileSize: int64(len(contents)), MaxBytes: 1 << 40}
}

func open(t *testing.T, contents []byte) (*array.Array, error) {
	return Read(t.Context(), bytes.NewReader(contents), budgetFor(contents))
}

func checkType[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64](t *testing.T, code string, extreme T) {
	want := []float64{1, 2, 3, 4, 5, float64(extreme)}
	for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
		for fortran, stored := range map[string][]T{"False": {1, 2, 3, 4, 5, extreme}, "True": {1, 4, 2, 5, 3, extreme}} {
			values, _ := binary.Append(nil, order, stored)
			a, err := open(t, file("'"+mark+code+"'", fortran, "2, 3", values))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := a.Values(t.Context()); err != nil || a.Rows != 2 || !slices.Equal(got, want) {
				t.Errorf("%s%s, Fortran order %s: got %v, %v", mark, code, fortran, got, err)
			}
		}
	}
}

func TestTypesAndOrders(t *testing.T) {
	checkType[int8](t, "i1", math.MinInt8)
	checkType[int16](t, "i2", math.MinInt16)
	checkType[int32](t, "i4", math.MinInt32)
	checkType[int64](t, "i8", math.MinInt64)
	checkType[uint8](t, "b1", 0)
	checkType[uint8](t, "u1", math.MaxUint8)
	checkType[uint16](t, "u2", math.MaxUint16)
	checkType[uint32](t, "u4", math.MaxUint32)
	checkType[uint64](t, "u8", math.MaxUint64)
	checkType[float32](t, "f4", -0.1)
	checkType[float64](t, "f8", -0.1)
}

func TestUnreadableArraysSayWhy(t *testing.T) {
	for cause, contents := range map[string][]byte{
		"pickled":     file("'|O'", "False", "2,", nil),
		"structured":  file("[('a', '<f8')]", "False", "2,", nil),
		"type c16":    file("'<c16'", "False", "2,", nil),
		"type M8":     file("'<M8[ns]'", "False", "2,", nil),
		"2×3×4 array": file("'<f8'", "False", "2, 3, 4", nil),
	} {
		if a, err := open(t, contents); err != nil || !strings.Contains(a.Unreadable, cause) {
			t.Errorf("got %v, %v, want %q", a, err, cause)
		}
	}
}

func TestFalseClaimsAreRefused(t *testing.T) {
	for cause, contents := range map[string][]byte{
		"claims 1000000000×1000 values": file("'<f8'", "False", "1000000000, 1000", make([]byte, 8)),
		"claims 4294967296×4294967296":  file("'<f8'", "False", "4294967296, 4294967296", nil),
		"claims 1000000000×1 values":    file("'<U9'", "False", "1000000000,", nil),
		"and 16 follow":                 file("'<f8'", "False", "1,", make([]byte, 16)),
		"header is damaged":             file("'<f8'", "False", "-1,", nil),
		"claims 4294967295 bytes":       []byte(signature + "\x02\x00\xff\xff\xff\xff"),
		"format 9":                      []byte(signature + "\x09\x00"),
	} {
		if _, err := open(t, contents); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestArchiveThatClaimsTooMuchIsRefused(t *testing.T) {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "X.npy", Method: zip.Deflate, UncompressedSize64: 1 << 30}); err != nil {
		t.Fatal(err)
	}
	w.Close()
	if _, err := ReadArchive(t.Context(), bytes.NewReader(b.Bytes()), budgetFor(b.Bytes())); err == nil || !strings.Contains(err.Error(), "unpacks to more than") {
		t.Errorf("got %v", err)
	}
}
