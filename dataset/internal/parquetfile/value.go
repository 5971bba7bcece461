package parquetfile

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// writer appends a value that is not null as a cell.
type writer func(line []byte, v parquet.Value) []byte

const secondsPerDay = 24 * 60 * 60

func writerOf(t parquet.Type) writer {
	var meaning format.LogicalTypeValue
	if logical := t.LogicalType(); logical != nil {
		meaning = logical.Value
	}
	switch meaning := meaning.(type) {
	case *format.DecimalType:
		return func(line []byte, v parquet.Value) []byte { return appendDecimal(line, v, int(meaning.Scale)) }
	case *format.DateType:
		return timeWriter(time.DateOnly, func(v parquet.Value) int64 { return whole(v) * secondsPerDay })
	case *format.TimestampType:
		return timeWriter(time.DateTime, func(v parquet.Value) int64 { return whole(v) / perSecond(meaning.Unit) })
	case *format.TimeType:
		return timeWriter(time.TimeOnly, func(v parquet.Value) int64 { return whole(v) / perSecond(meaning.Unit) })
	case *format.UUIDType:
		return appendUUID
	case *format.Float16Type:
		return func(line []byte, v parquet.Value) []byte {
			var x [1]float64
			array.Type{Kind: 'f', Size: 2}.Convert(x[:], v.ByteArray())
			return appendFloat(line, x[0], 64)
		}
	case *format.IntType:
		if !meaning.IsSigned && t.Kind() == parquet.Int32 {
			return func(line []byte, v parquet.Value) []byte { return strconv.AppendUint(line, uint64(v.Uint32()), 10) }
		} else if !meaning.IsSigned {
			return func(line []byte, v parquet.Value) []byte { return strconv.AppendUint(line, v.Uint64(), 10) }
		}
	}
	switch t.Kind() {
	case parquet.Boolean:
		return func(line []byte, v parquet.Value) []byte { return strconv.AppendBool(line, v.Boolean()) }
	case parquet.Int32, parquet.Int64:
		return func(line []byte, v parquet.Value) []byte { return strconv.AppendInt(line, whole(v), 10) }
	case parquet.Int96: // an old timestamp, which ends in its Julian day
		const epoch = 2440588
		return timeWriter(time.DateOnly, func(v parquet.Value) int64 { return (int64(v.Int96()[2]) - epoch) * secondsPerDay })
	case parquet.Float:
		return func(line []byte, v parquet.Value) []byte { return appendFloat(line, float64(v.Float()), 32) }
	case parquet.Double:
		return func(line []byte, v parquet.Value) []byte { return appendFloat(line, v.Double(), 64) }
	}
	return func(line []byte, v parquet.Value) []byte { return table.AppendCell(line, v.ByteArray()) }
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func perSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

func timeWriter(layout string, seconds func(parquet.Value) int64) writer {
	return func(line []byte, v parquet.Value) []byte {
		return time.Unix(seconds(v), 0).UTC().AppendFormat(line, layout)
	}
}

// appendFloat writes the fewest digits that give x back, and whole numbers, which may be ids, in full.
func appendFloat(line []byte, x float64, bits int) []byte {
	switch {
	case math.IsNaN(x):
		return append(line, '?')
	case x == math.Trunc(x) && math.Abs(x) < 1<<24, x == math.Trunc(x) && math.Abs(x) < 1<<53 && bits == 64:
		return strconv.AppendInt(line, int64(x), 10)
	}
	return strconv.AppendFloat(line, x, 'g', -1, bits)
}

// appendDecimal writes a whole number that counts units of 10^-scale.
func appendDecimal(line []byte, v parquet.Value, scale int) []byte {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		line = strconv.AppendInt(line, whole(v), 10)
	} else {
		raw := v.ByteArray() // big-endian two's complement
		n := new(big.Int).SetBytes(raw)
		if len(raw) > 0 && raw[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
		line = n.Append(line, 10)
	}
	if scale == 0 {
		return line
	}
	return strconv.AppendInt(append(line, 'e'), int64(-scale), 10)
}

func appendUUID(line []byte, v parquet.Value) []byte {
	for i, b := range v.ByteArray() {
		if i == 4 || i == 6 || i == 8 || i == 10 {
			line = append(line, '-')
		}
		line = hex.AppendEncode(line, []byte{b})
	}
	return line
}
