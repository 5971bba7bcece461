package preprocess

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func TestTrueValuesAreNoSentinels(t *testing.T) {
	// A few cells of each gene are high, and by chance two of those are 99.
	counts := func(code float64) cell {
		return func(r *rand.Rand, i, j int) float64 {
			switch {
			case i == j && j < 2:
				return 99
			case i == j && j < 20:
				return float64(51 + 7*j)
			case i > 60 && i%40 == 0 && j >= 20 && code != 0:
				return code
			}
			return float64(r.IntN(6))
		}
	}
	// A sensor is at its limit in some rows, and near it in rows that the sample lacks.
	const many = 10 * mostSampleRows
	sampled := compute.Sample(compute.UpTo(many), mostSampleRows)
	sensor := func(atLimit, nearIt int) cell {
		near := slices.DeleteFunc(compute.UpTo(100), func(i int32) bool { return slices.Contains(sampled, i) })[:nearIt]
		return func(r *rand.Rand, i, _ int) float64 {
			switch {
			case slices.Contains(sampled[:atLimit], int32(i)):
				return 35
			case slices.Contains(near, int32(i)):
				return 31
			}
			return r.Float64()
		}
	}
	for name, c := range map[string]struct {
		rows, features int
		value          cell
		want           []float64
	}{
		"counts of 99":             {200, 30, counts(0), nil},
		"a code among counts":      {200, 30, counts(99), []float64{99}},
		"the end of a long tail":   {many, 4, sensor(3, 1), nil},
		"one row at a limit":       {many, 4, sensor(1, 0), nil},
		"a code with nothing near": {many, 4, sensor(3, 0), []float64{35}},
	} {
		d, _ := prepared(t, drawn(c.rows, c.features, c.value))
		if got := d.Views[0].Transform.SentinelValues(); !slices.Equal(got, c.want) {
			t.Errorf("%s: the sentinels are %v; want %v", name, got, c.want)
		}
	}
}
