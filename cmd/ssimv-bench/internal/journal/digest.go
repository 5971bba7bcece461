package journal

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Digest identifies data by its numbers, whichever files they came from.
func Digest(views []mat.Matrix, labels []int) string {
	hash := sha256.New()
	var buffer []byte
	add := func(values ...float64) {
		buffer = buffer[:0]
		for _, value := range values {
			if math.IsNaN(value) {
				value = math.NaN() // one of its many bit patterns
			}
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value))
		}
		hash.Write(buffer)
	}
	for _, x := range views {
		rows, columns := x.Dims()
		add(float64(rows), float64(columns))
		row := make([]float64, columns)
		for i := range rows {
			add(mat.Row(row, i, x)...)
		}
	}
	for _, label := range labels {
		add(float64(label))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// DigestGroups identifies the subjects and batches of the rows. It is empty if there are neither.
func DigestGroups(subjects, batches []int) string {
	if subjects == nil && batches == nil {
		return ""
	}
	return Digest(nil, slices.Concat([]int{len(subjects)}, subjects, batches))
}
