package values

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// This file reads the values of arrays.

// readBlock fills x with the samples from lo on.
func readBlock(ctx context.Context, b *join.Block, x *mat.Dense, lo int, opts request.Options) error {
	n, d := x.Dims()
	// An array may be stored by column, so a task needs enough rows to be worth a read per
	// column.
	const minRows = 256
	grain := max(minRows, valuesPerTask/d)
	if b.Sparse != nil {
		grain = n // each task would visit every entry
	}
	sentinels := sentinelsOf(b, opts.NA)
	errs := make([]error, (n+grain-1)/grain)
	err := parallel.For(ctx, opts.Threads, n, grain, func(_, from, to int) {
		errs[from/grain] = readSamples(ctx, b, x.RawMatrix().Data[from*d:to*d], lo+from, lo+to, sentinels)
	})
	if err := cmp.Or(append(errs, err)...); err != nil {
		return fmt.Errorf("%s: %w", b.Describe(), err)
	}
	return nil
}

// sentinelsOf returns the numbers that mean missing, also as they are stored in a narrow type.
func sentinelsOf(b *join.Block, na []string) []float64 {
	sentinels := table.Sentinels(na)
	for _, x := range sentinels {
		if rounded := b.Type.Round(x); rounded != x && rounded != 0 {
			sentinels = append(sentinels, rounded)
		}
	}
	return sentinels
}

// readSamples stores samples lo to hi-1 in values, which must be zero. It marks
// what is missing, and refuses infinities.
func readSamples(ctx context.Context, b *join.Block, values []float64, lo, hi int, sentinels []float64) error {
	if err := b.ReadRows(ctx, values, lo, hi, b.Transpose); err != nil {
		return err
	}
	_, d := b.Size(b.Transpose)
	for i := lo; i < hi && ctx.Err() == nil; i++ {
		row := values[(i-lo)*d:][:d]
		if b.Absent != nil && b.Absent[i] {
			SetNaN(row)
		}
		for j, x := range row {
			var ok bool
			if row[j], ok = cleanValue(x, sentinels); !ok {
				return infinite(i, j, x)
			}
		}
	}
	return ctx.Err()
}

// cleanValue returns NaN for a sentinel, and false for any other infinity.
func cleanValue(x float64, sentinels []float64) (float64, bool) {
	if slices.Contains(sentinels, x) {
		return math.NaN(), true
	}
	return x, !math.IsInf(x, 0)
}

func infinite(sample, feature int, x float64) error {
	return fmt.Errorf("sample %d, feature %d (counting from 1) is infinite; replace it with a number, or give --na=%v to read it as missing", sample+1, feature+1, x)
}
