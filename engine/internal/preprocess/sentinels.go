package preprocess

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A sentinel is a value such as −999 that stands for a missing cell. To be taken
// for one, an extreme value must recur in the view, and lie beyond its feature's
// other values by several times their range. Less is asked of a run of nines.
type sentinelEvidence struct {
	repeats int     // cells in the view
	gap     float64 // in ranges of the other values
	levels  int     // distinct other values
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
		return sentinelEvidence{repeats: 2, gap: 2, levels: 2}
	}
	return sentinelEvidence{repeats: 3, gap: 5, levels: 10}
}

// findSentinels returns each feature's sentinels, or nil if none has any.
func findSentinels(s sample) (sentinels [][]float64) {
	columns := slices.Clone(s.columns)
	for range sentinelRounds {
		repeats := make(map[float64]int)
		for _, values := range columns {
			if len(values) == 0 {
				continue
			}
			for _, v := range []float64{values[0], values[len(values)-1]} {
				if rest := without(values, v); v != 0 && gap(rest, v) > 1 {
					if need := evidenceFor(v); gap(rest, v) > need.gap && hasLevels(rest, need.levels) {
						repeats[v] += len(values) - len(rest)
					}
				}
			}
		}
		maps.DeleteFunc(repeats, func(v float64, count int) bool { return count < evidenceFor(v).repeats })
		if len(repeats) == 0 {
			break
		}
		if sentinels == nil {
			sentinels = make([][]float64, len(columns))
		}
		// A sentinel holds for every feature in which it would be out of place, since
		// new rows may have it where these do not.
		for _, v := range slices.Sorted(maps.Keys(repeats)) {
			for j, values := range columns {
				if rest := without(values, v); gap(rest, v) > 1 && !slices.Contains(sentinels[j], v) {
					sentinels[j], columns[j] = append(sentinels[j], v), rest
				}
			}
		}
	}
	return sentinels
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

// gap returns how far v lies beyond sorted, as a multiple of its range. A long tail
// on the other side counts for little in that range, or it would hide v. Negative
// nines are out of place among non-negative values of any size.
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
