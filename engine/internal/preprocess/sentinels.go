package preprocess

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A sentinel is a value such as −999 that stands for a missing cell. To be taken for one, an
// extreme value must recur in the view, and lie beyond its feature's other values by several
// times their range. sentinelEvidence says how much of each is needed. A real extreme seldom
// repeats exactly, and a run of nines is hardly ever a measurement, so less is asked of those.
type sentinelEvidence struct {
	// repeats is how many cells must hold the value. One more is needed for each other
	// extreme of about its size.
	repeats int
	// rows is how many rows must hold it, since one odd row is extreme in many features at once.
	rows int
	// gap is how far it must lie beyond the other values, as a multiple of their range.
	gap float64
	// levels is how many different other values the feature must have for that range to count.
	levels int
}

// sentinelRounds is how many sentinels can be found on one side, as 999 behind 9999.
const sentinelRounds = 3

// isNines reports whether v is a run of nines from 99 up, such as −999 or 999.9.
func isNines(v float64) bool {
	if math.Abs(v) < 99 {
		return false
	}
	digits, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 32), "e")
	return len(digits) > 1 && strings.Trim(digits, "9.") == ""
}

func evidenceFor(v float64) sentinelEvidence {
	if isNines(v) {
		return sentinelEvidence{repeats: 2, rows: 1, gap: 2, levels: 2}
	}
	return sentinelEvidence{repeats: 3, rows: 3, gap: 5, levels: 10}
}

// findSentinels returns each feature's sentinels, or nil if none has any. s is a
// sample of the observed rows of x.
func findSentinels(s sample, x blas.Matrix, observed []int32) (sentinels [][]float64) {
	columns := slices.Clone(s.columns)
	for range sentinelRounds {
		found, extremes := []float64(nil), findExtremes(columns)
		for _, v := range slices.Sorted(maps.Keys(extremes)) {
			need := evidenceFor(v)
			apart := slices.DeleteFunc(slices.Clone(extremes[v]), func(e extreme) bool { return !(gap(e.rest, v) > need.gap && hasLevels(e.rest, need.levels)) })
			if spare := countCells(apart) - need.repeats; spare >= 0 && spare >= countRivals(v, extremes) && confirmed(v, apart, x, observed) {
				found = append(found, v)
			}
		}
		if len(found) == 0 {
			break
		}
		if sentinels == nil {
			sentinels = make([][]float64, len(columns))
		}
		// A sentinel holds for every feature in which it would be out of place, since
		// new rows may have it where these do not.
		for _, v := range found {
			for j, values := range columns {
				if rest := without(values, v); gap(rest, v) > 1 && !slices.Contains(sentinels[j], v) {
					sentinels[j], columns[j] = append(sentinels[j], v), rest
				}
			}
		}
	}
	return sentinels
}

// An extreme is the least or greatest value of a feature, and out of place there.
type extreme struct {
	feature, cells int
	rest           []float64 // the other values, ascending
}

// findExtremes returns, for each value other than 0, the features in which it is an extreme.
func findExtremes(columns [][]float64) map[float64][]extreme {
	extremes := make(map[float64][]extreme)
	for j, values := range columns {
		if len(values) == 0 {
			continue
		}
		for _, v := range []float64{values[0], values[len(values)-1]} {
			if rest := without(values, v); v != 0 && gap(rest, v) > 1 {
				extremes[v] = append(extremes[v], extreme{j, len(values) - len(rest), rest})
			}
		}
	}
	return extremes
}

func countCells(extremes []extreme) (cells int) {
	for _, e := range extremes {
		cells += e.cells
	}
	return cells
}

// countRivals returns how many other extremes lie between half of v and twice v. Where there are
// many, as in a table of counts, one of them recurs by chance.
func countRivals(v float64, extremes map[float64][]extreme) (rivals int) {
	for other := range extremes {
		if ratio := other / v; other != v && ratio >= 0.5 && ratio <= 2 {
			rivals++
		}
	}
	return rivals
}

// confirmed checks v against all the rows. It must occur in enough of them, and still lie apart
// from the other values of some feature. A sample misses most of a long tail, and so shows a gap
// that the whole data may not have.
func confirmed(v float64, apart []extreme, x blas.Matrix, observed []int32) bool {
	need := evidenceFor(v)
	nearest := make([]float64, len(apart)) // per feature, of the values on the way to v
	for k, e := range apart {
		nearest[k] = min(max(v, e.rest[0]), e.rest[len(e.rest)-1])
	}
	rows := 0
	for _, i := range observed {
		row, has := blas.Row(x, int(i)), false
		for k, e := range apart {
			value := row[e.feature]
			if has = has || value == v; min(nearest[k], v) < value && value < max(nearest[k], v) {
				nearest[k] = value
			}
		}
		if has {
			rows++
		}
	}
	for k, e := range apart {
		at, _ := slices.BinarySearch(e.rest, nearest[k])
		if rows >= need.rows && gap(slices.Insert(slices.Clone(e.rest), at, nearest[k]), v) > need.gap {
			return true
		}
	}
	return false
}

// without returns sorted less the value v, if that is at one end.
func without(sorted []float64, v float64) []float64 {
	switch first, last := span(sorted, v); {
	case first == 0:
		return sorted[last:]
	case last == len(sorted):
		return sorted[:first]
	}
	return sorted
}

// gap returns how far v lies beyond sorted, as a multiple of its range. A long tail on the other
// side counts for little in that range, or it would hide v. The gap is infinite for a value such
// as −999 in a feature that has no other negative value.
func gap(sorted []float64, v float64) float64 {
	n := len(sorted)
	if n == 0 {
		return 0
	}
	low, high := sorted[0], sorted[n-1]
	if v < 0 && low >= 0 && isNines(v) {
		return math.Inf(1)
	}
	if inner := sorted[n-1-n/20]; v < low && inner > low {
		high = inner
	} else if inner := sorted[n/20]; v > high && inner < high {
		low = inner
	}
	return max(low/2-v/2, v/2-high/2) / (high/2 - low/2)
}

// SentinelValues returns the sentinels of all the features, ascending.
func (t *Transform) SentinelValues() []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.Sentinels...))))
}

// FormatValue writes a value as a file is likely to have it: with no exponent,
// unless it is enormous.
func FormatValue(v float64) string {
	if math.Abs(v) < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
