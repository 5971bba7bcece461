package journal

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/viewrows"
)

// A sparse view of up to mostSpelledCells cells is hashed as if it were dense, which takes a
// second or two, so that one journal serves for both forms. A larger one is hashed by its
// entries.
const mostSpelledCells = 1 << 28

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
		s, isSparse := x.(engine.Sparse)
		if !isSparse || float64(rows)*float64(columns) <= mostSpelledCells {
			viewrows.Each(x, func(_ int, row []float64) { add(row...) })
			continue
		}
		for _, i := range s.Missing {
			add(float64(i), -1, 0)
		}
		s.DoNonZero(func(i, j int, value float64) { add(float64(i), float64(j), value) })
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
