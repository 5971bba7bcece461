package array

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
)

// The matrix is larger than a tile and a band, so that both loops repeat.
func TestReadRowsOfEveryLayout(t *testing.T) {
	const rows, cols = 2500, 15
	value := func(i, j int) float64 { return float64(i*cols + j) }
	var byRow, byColumn []byte
	sparse := &Sparse{Start: []int{0}}
	for k := range rows * cols {
		x := value(k%rows, k/rows)
		byRow = binary.LittleEndian.AppendUint32(byRow, uint32(k))
		byColumn = binary.LittleEndian.AppendUint32(byColumn, uint32(x))
		if sparse.Index, sparse.Values = append(sparse.Index, k%rows), append(sparse.Values, x); k%rows == rows-1 {
			sparse.Start = append(sparse.Start, k+1)
		}
	}
	for name, a := range map[string]Array{
		"by row":    {Data: bytes.NewReader(byRow), RowMajor: true},
		"by column": {Data: bytes.NewReader(byColumn)},
		"sparse":    {Sparse: sparse},
	} {
		a.Rows, a.Cols, a.Type = rows, cols, Type{Kind: 'u', Size: 4}
		for _, transpose := range []bool{false, true} {
			n, d := a.Size(transpose)
			const lo = 1
			got := make([]float64, (n-1-lo)*d)
			if err := a.ReadRows(t.Context(), got, lo, n-1, transpose); err != nil {
				t.Fatal(err)
			}
			for k, x := range got {
				i, j := lo+k/d, k%d
				if transpose {
					i, j = j, i
				}
				if x != value(i, j) {
					t.Fatalf("%s, transposed %v: (%d, %d) is %v", name, transpose, i, j, x)
				}
			}
		}
	}
}

func TestHalf(t *testing.T) {
	for bits, want := range map[uint16]float64{0: 0, 1: 0x1p-24, 0x3c00: 1, 0xc100: -2.5, 0x7bff: 65504, 0xfc00: math.Inf(-1)} {
		if got := half(bits); got != want {
			t.Errorf("%#x: got %v, want %v", bits, got, want)
		}
	}
	if got := half(0x7e00); !math.IsNaN(got) {
		t.Errorf("got %v, want NaN", got)
	}
}
