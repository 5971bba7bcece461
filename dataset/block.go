package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// block is an array that is a view.
type block struct {
	*array.Array
	path      string
	viewName  string
	view      int
	transpose bool   // whether the samples are its columns
	absent    []bool // per sample, if a mask applies

	// A LIBSVM file has labels, and counts its features from 0 or 1.
	labels   *array.Array
	fromZero bool
}

func (b *block) rows() int {
	rows, _ := b.Size(b.transpose)
	return rows
}

func (b *block) describe() string { return describeArray(b.path, b.Array) }

// describeArray names a variable and its file. The array of a .npy file has no name.
func describeArray(path string, a *array.Array) string {
	if a.Name == "" {
		return path
	}
	return path + ": " + a.Name
}

// openBinary opens a file until the plan is closed.
func (p *plan) openBinary(path string) (*os.File, *limit.Budget, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	p.open = append(p.open, f)
	info, err := f.Stat()
	if err != nil {
		return nil, nil, err
	}
	return f, &limit.Budget{FileSize: info.Size(), MaxBytes: p.opts.MaxBytes}, nil
}

func (p *plan) addBlock(b *block) error {
	switch {
	case b.Unreadable != "":
		return fmt.Errorf("%s cannot be a view: it is %s", b.describe(), b.Unreadable)
	case b.Rows == 0 || b.Cols == 0:
		return fmt.Errorf("%s cannot be a view: it is empty; name the other views with --view", b.describe())
	case !b.IsNumeric():
		return fmt.Errorf("%s cannot be a view: it is not a matrix of numbers", b.describe())
	}
	p.blocks, p.parts = append(p.blocks, b), append(p.parts, part{block: b})
	return nil
}

func (p *plan) addArrayView(b *block) (err error) {
	_, d := b.Size(b.transpose)
	if p.width()+d > limit.Columns {
		return fmt.Errorf("%s: with its %d features, the views have more than %d", b.describe(), d, limit.Columns)
	}
	features := make([]string, d)
	for j := range features {
		features[j] = defaultName(j)
	}
	b.view, err = p.addView(View{Name: b.viewName, Features: features})
	return err
}

// read fills x with the samples from lo on.
func (b *block) read(ctx context.Context, x *mat.Dense, lo int, opts Options) error {
	n, d := x.Dims()
	// A task has enough rows that reading a column of them is worth a call.
	const minRows = 256
	grain := max(minRows, valuesPerTask/d)
	if b.Sparse != nil {
		grain = n // each task would visit every entry
	}
	sentinels := b.sentinels(opts.NA)
	errs := make([]error, (n+grain-1)/grain)
	err := parallel.For(ctx, opts.Threads, n, grain, func(_, from, to int) {
		errs[from/grain] = b.readRows(ctx, x.RawMatrix().Data[from*d:to*d], lo+from, lo+to, sentinels)
	})
	if err := cmp.Or(append(errs, err)...); err != nil {
		return fmt.Errorf("%s: %w", b.describe(), err)
	}
	return nil
}

// sentinels returns the numbers that mean missing, also as they are stored in a narrow type.
func (b *block) sentinels(na []string) []float64 {
	sentinels := table.Sentinels(na)
	for _, x := range sentinels {
		if rounded := b.Type.Round(x); rounded != x && rounded != 0 {
			sentinels = append(sentinels, rounded)
		}
	}
	return sentinels
}

// readRows stores samples lo to hi-1 in values, which must be zero. It marks
// what is missing, and refuses infinities.
func (b *block) readRows(ctx context.Context, values []float64, lo, hi int, sentinels []float64) error {
	if err := b.ReadRows(ctx, values, lo, hi, b.transpose); err != nil {
		return err
	}
	_, d := b.Size(b.transpose)
	for i := lo; i < hi && ctx.Err() == nil; i++ {
		row := values[(i-lo)*d:][:d]
		if b.absent != nil && b.absent[i] {
			setNaN(row)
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
