package parquetfile

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// writer appends a value that is not null as a cell.
type writer func(line []byte, v parquet.Value) []byte

const (
	secondsPerDay = 24 * 60 * 60
	// fraction writes as many digits of a second as there are.
	fraction = ".999999999"
	// mostDigits bounds the digits of a decimal. The widest in use have 76.
	mostDigits = 300
)

// writerOf returns the writer for a column, or nil if its values are neither numbers nor text.
func writerOf(t parquet.Type, element format.SchemaElement) writer {
	// The library knows the old annotations of types, and only the schema the newest.
	meaning := element.LogicalType.Value
	if logical := t.LogicalType(); logical != nil {
		meaning = logical.Value
	}
	if element.ConvertedType.Valid && element.ConvertedType.V == deprecated.Interval {
		return nil
	}
	switch meaning := meaning.(type) {
	case *format.BsonType, *format.GeometryType, *format.GeographyType:
		return nil
	case *format.DecimalType:
		if meaning.Scale < 0 || meaning.Scale > mostDigits || element.TypeLength.V > mostDigits {
			return nil
		}
		return func(line []byte, v parquet.Value) []byte { return appendDecimal(line, v, int(meaning.Scale)) }
	case *format.DateType:
		return func(line []byte, v parquet.Value) []byte {
			return time.Unix(whole(v)*secondsPerDay, 0).UTC().AppendFormat(line, time.DateOnly)
		}
	case *format.TimestampType:
		return timeWriter(time.DateTime+fraction, meaning.Unit)
	case *format.TimeType:
		return timeWriter(time.TimeOnly+fraction, meaning.Unit)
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
	case parquet.Int96:
		return appendOldTimestamp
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

func timeWriter(layout string, unit format.TimeUnit) writer {
	since := func(nanoseconds int64) time.Time { return time.Unix(0, nanoseconds) }
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		since = time.UnixMilli
	case *format.MicroSeconds:
		since = time.UnixMicro
	}
	return func(line []byte, v parquet.Value) []byte { return since(whole(v)).UTC().AppendFormat(line, layout) }
}

// appendOldTimestamp writes the nanoseconds of a day, followed by its Julian number, as Spark and Impala store them.
func appendOldTimestamp(line []byte, v parquet.Value) []byte {
	const epoch = 2440588
	words := v.Int96()
	at := time.Unix((int64(words[2])-epoch)*secondsPerDay, int64(words[1])<<32|int64(words[0]))
	return bytes.TrimSuffix(at.UTC().AppendFormat(line, time.DateTime+fraction), []byte(" 00:00:00"))
}

// appendFloat writes the fewest digits that give x back, and whole numbers, which may be ids, in full.
func appendFloat(line []byte, x float64, bits int) []byte {
	switch {
	case math.IsNaN(x):
		return append(line, null...)
	case x == math.Trunc(x) && math.Abs(x) < 1<<24, x == math.Trunc(x) && math.Abs(x) < 1<<53 && bits == 64:
		return strconv.AppendInt(line, int64(x), 10)
	}
	return strconv.AppendFloat(line, x, 'g', -1, bits)
}

// appendDecimal writes a whole number that counts units of 10^-scale as a person
// would, without zeros at the end of its fraction, since it may be an id or a label.
func appendDecimal(line []byte, v parquet.Value, scale int) []byte {
	n := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		n.SetInt64(whole(v))
	} else {
		raw := v.ByteArray() // big-endian two's complement
		if n.SetBytes(raw); len(raw) > 0 && raw[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	if n.Sign() < 0 {
		line = append(line, '-')
	}
	digits := n.Abs(n).String()
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	point := len(digits) - scale
	line = append(line, digits[:point]...)
	if rest := strings.TrimRight(digits[point:], "0"); rest != "" {
		line = append(append(line, '.'), rest...)
	}
	return line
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
