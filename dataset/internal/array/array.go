package array

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
)

// tileValues is how many values are converted at a time. They fit in the cache, and a cancelled
// context is noticed between tiles.
const tileValues = 1 << 15

// Array is a variable. One of Data, Sparse, Texts, Cells and Unreadable is set.
type Array struct {
	Name       string
	Rows, Cols int

	// Data holds Rows×Cols numbers of type Type, by column unless RowMajor.
	Data     io.ReaderAt
	Type     Type
	RowMajor bool

	Sparse *Sparse
	// Texts are in UTF-8, or in any encoding if the file holds them as bytes.
	Texts []string
	// Cells holds the elements of a cell array, or the fields of a struct.
	Cells  []*Array
	Struct bool
	// Unreadable completes the sentence "It is …" for a variable of any other kind.
	Unreadable string
}

// IsNumeric reports whether a is a matrix of numbers with at least one cell.
func (a *Array) IsNumeric() bool {
	return (a.Data != nil || a.Sparse != nil) && a.Rows > 0 && a.Cols > 0
}

// IsVector reports whether a has one row or one column.
func (a *Array) IsVector() bool { return a.Rows == 1 || a.Cols == 1 }

// String gives the name, size and kind, for messages.
func (a *Array) String() string {
	kind := ""
	switch {
	case a.Unreadable != "":
		return fmt.Sprintf("%s (%s)", a.Name, a.Unreadable)
	case a.Struct:
		return a.Name + " (struct)"
	case a.Cells != nil:
		kind = " cell"
	case a.Texts != nil:
		kind = " text"
	}
	return fmt.Sprintf("%s (%d×%d%s)", a.Name, a.Rows, a.Cols, kind)
}

// SetShape sets Rows and Cols from dims, ignoring extra dimensions of length 1.
// It marks the array as unreadable and returns false if it is not a matrix.
func (a *Array) SetShape(dims []int) bool {
	var kept []int
	for _, d := range dims {
		if d != 1 || len(dims) <= 2 {
			kept = append(kept, d)
		}
	}
	if len(kept) > 2 {
		size := strings.ReplaceAll(strings.Trim(fmt.Sprint(dims), "[]"), " ", "×")
		a.Unreadable = fmt.Sprintf("a %.60s array; reshape it to one row per sample", size)
		return false
	}
	kept = append(kept, 1, 1)
	a.Rows, a.Cols = kept[0], kept[1]
	return true
}

// Size returns the rows and columns of a, or of its transpose.
func (a *Array) Size(transpose bool) (rows, cols int) {
	if transpose {
		return a.Cols, a.Rows
	}
	return a.Rows, a.Cols
}

// Values returns every number of a, by row. The caller checks the size first.
func (a *Array) Values(ctx context.Context) ([]float64, error) {
	values := make([]float64, a.Rows*a.Cols)
	return values, a.ReadRows(ctx, values, 0, a.Rows, false)
}

// ReadRows stores rows lo to hi-1 of a, or of its transpose, in dst by row.
// dst must be zero.
func (a *Array) ReadRows(ctx context.Context, dst []float64, lo, hi int, transpose bool) error {
	rows, cols := a.Size(transpose)
	switch {
	case a.Sparse != nil:
		return a.Sparse.scatter(ctx, dst, lo, hi, cols, a.RowMajor != transpose)
	case a.RowMajor != transpose || a.IsVector():
		raw := make([]byte, min(len(dst), tileValues)*a.Type.Size)
		for at := 0; at < len(dst); at += tileValues {
			if err := a.readRun(ctx, dst[at:min(len(dst), at+tileValues)], lo*cols+at, raw); err != nil {
				return err
			}
		}
		return nil
	}
	// Working on a band of rows at a time keeps the part of dst that is being written in the
	// cache.
	const band = 2048
	run, raw := make([]float64, band), make([]byte, band*a.Type.Size)
	for top := lo; top < hi; top += band {
		run = run[:min(band, hi-top)]
		for j := range cols {
			if err := a.readRun(ctx, run, j*rows+top, raw); err != nil {
				return err
			}
			for i, x := range run {
				dst[(top-lo+i)*cols+j] = x
			}
		}
	}
	return nil
}

// readRun converts the stored numbers from position at on, using raw as scratch space.
func (a *Array) readRun(ctx context.Context, dst []float64, at int, raw []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	raw = raw[:len(dst)*a.Type.Size]
	if n, err := a.Data.ReadAt(raw, int64(at)*int64(a.Type.Size)); n < len(raw) {
		return err
	}
	a.Type.Convert(dst, raw)
	return nil
}

// Type is a way of storing a number.
type Type struct {
	Kind      byte // 'f' floating point, 'i' signed, 'u' unsigned
	Size      int  // 1, 2, 4 or 8 bytes
	BigEndian bool
}

// Convert fills dst from the numbers in raw.
func (t Type) Convert(dst []float64, raw []byte) {
	unused := 64 - 8*t.Size
	for i := range dst {
		bits := t.Bits(raw[i*t.Size:])
		switch {
		case t.Kind == 'u':
			dst[i] = float64(bits)
		case t.Kind == 'i':
			dst[i] = float64(int64(bits) << unused >> unused)
		case t.Size == 8:
			dst[i] = math.Float64frombits(bits)
		case t.Size == 4:
			dst[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			dst[i] = half(uint16(bits))
		}
	}
}

// Bits returns the first value in raw as an unsigned integer.
func (t Type) Bits(raw []byte) (bits uint64) {
	switch {
	case t.BigEndian:
		for _, b := range raw[:t.Size] {
			bits = bits<<8 | uint64(b)
		}
		return bits
	case t.Size == 8:
		return binary.LittleEndian.Uint64(raw)
	case t.Size == 4:
		return uint64(binary.LittleEndian.Uint32(raw))
	case t.Size == 2:
		return uint64(binary.LittleEndian.Uint16(raw))
	}
	return uint64(raw[0])
}

// half converts an IEEE 754 binary16 number: a sign, 5 bits of exponent, 10 of fraction.
func half(bits uint16) float64 {
	sign, exp, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exp == 0:
		return sign * math.Ldexp(fraction, -24)
	case exp < 31:
		return sign * math.Ldexp(1024+fraction, exp-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// Round returns x as a number of this type would hold it, if that is a narrower floating point.
func (t Type) Round(x float64) float64 {
	switch {
	case t.Kind != 'f' || t.Size == 8:
		return x
	case t.Size == 4:
		return float64(float32(x))
	}
	const digits, leastExp, largest = 11, -13, 65504 // of binary16
	_, exp := math.Frexp(x)
	shift := digits - max(exp, leastExp)
	if x = math.Ldexp(math.RoundToEven(math.Ldexp(x, shift)), -shift); math.Abs(x) > largest {
		return math.Copysign(math.Inf(1), x)
	}
	return x
}

// StepRows returns how many of n rows of a wide array to read at a time: about 8 MiB.
func StepRows(n, width int) int { return min(n, max(1, (1<<20)/width)) }
