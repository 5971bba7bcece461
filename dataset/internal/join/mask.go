package join

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
)

// mask says, per view and sample, whether the sample lacks the view.
type mask [][]bool

// applyMask applies the mask that the options name, or one that is safe to assume.
func (r *Rows) applyMask(ctx context.Context, ar *source.Archive) error {
	candidates := ar.Where(func(a *array.Array) bool { return a.IsNamed(source.MaskName) })
	if r.Options.Mask == request.None || r.Options.Mask == "" && len(candidates) == 0 {
		return nil
	}
	if err := limit.Memory(ar.Path+": a mask", limit.FloatSize*float64(r.N)*float64(len(r.Blocks)), r.Options.MaxBytes); err != nil {
		return err
	}
	if r.Options.Mask != "" {
		return r.applyNamedMask(ctx, ar)
	}
	var unused []*array.Array
	applied := false
	for _, a := range candidates {
		m, err := r.readMask(ctx, a)
		safe := false
		if err == nil && !applied {
			if safe, err = r.isSafe(ctx, a, m); err != nil {
				return err
			}
		}
		if safe {
			applied = true
			r.setMask(m)
			r.Log.Warn("%s: %s was read as the mask of present views; --mask changes that", ar.Path, a.Name)
		} else {
			unused = append(unused, a)
		}
	}
	if len(unused) > 0 {
		r.Log.Warn("%s: not applied as a mask: %s; --mask NAME applies one", ar.Path, array.DescribeAll(unused))
	}
	return ctx.Err()
}

func (r *Rows) applyNamedMask(ctx context.Context, ar *source.Archive) error {
	name, invert := strings.CutPrefix(r.Options.Mask, "~")
	a, err := ar.LookUp("--mask", name)
	if err != nil {
		return err
	}
	if len(a.Cells) > 0 && a.Cells[0].IsNumeric() && !a.Cells[0].IsVector() {
		r.Log.Warn("%s: %s holds %d masks and the first was applied; --mask '%s{2}' takes the second", ar.Path, name, len(a.Cells), name)
		a = a.NamedCells()[0]
	}
	m, err := r.readMask(ctx, a)
	if err != nil {
		return fmt.Errorf("%s: %s cannot be the mask: %w", ar.Path, a, err)
	}
	for _, absent := range m {
		for i := range absent {
			absent[i] = absent[i] != invert
		}
	}
	r.setMask(m)
	return nil
}

func (r *Rows) setMask(m mask) {
	for v, b := range r.Blocks {
		b.Absent = m[v]
	}
}

// readMask reads a matrix of samples by views with 1 for present, either way
// round, or a cell per view with such a vector or the numbers of its samples.
func (r *Rows) readMask(ctx context.Context, a *array.Array) (m mask, err error) {
	n, views := r.N, len(r.Blocks)
	if len(a.Cells) == views {
		m = make(mask, views)
		for v := 0; v < views && err == nil; v++ {
			m[v], err = readMaskCell(ctx, a.Cells[v], n)
		}
		return m, err
	}
	if !a.IsNumeric() || !(a.Rows == n && a.Cols == views || a.Rows == views && a.Cols == n) {
		return nil, fmt.Errorf("it needs %d×%d zeros and ones, or a cell for each of the %d views", n, views, views)
	}
	values := make([]float64, n*views)
	if err := a.ReadRows(ctx, values, 0, views, a.Rows == n); err != nil {
		return nil, err
	}
	for row := range slices.Chunk(values, n) {
		absent := zeros(row)
		if absent == nil {
			return nil, errors.New("it has values other than 0 and 1")
		}
		m = append(m, absent)
	}
	return m, nil
}

// zeros marks the zeros among values, or returns nil unless all are 0 or 1.
func zeros(values []float64) []bool {
	marks := make([]bool, len(values))
	for i, x := range values {
		if marks[i] = x == 0; x != 0 && x != 1 {
			return nil
		}
	}
	return marks
}

func readMaskCell(ctx context.Context, cell *array.Array, n int) (absent []bool, err error) {
	var values []float64
	if size := cell.Rows * cell.Cols; size > 0 || cell.Unreadable != "" {
		if !cell.IsNumeric() || !cell.IsVector() || size > n {
			return nil, fmt.Errorf("each cell needs a vector of at most %d numbers", n)
		}
		if values, err = cell.Values(ctx); err != nil {
			return nil, err
		}
	}
	if absent = zeros(values); len(absent) == n {
		return absent, nil
	}
	absent = slices.Repeat([]bool{true}, n)
	for _, x := range values {
		if x != math.Trunc(x) || x < 1 || x > float64(n) {
			return nil, fmt.Errorf("it lists sample %v, and the samples are 1 to %d", x, n)
		}
		absent[int(x)-1] = false
	}
	return absent, nil
}

// isSafe reports whether a mask that nobody asked for can be applied. That is so
// if the samples it removes hold only zeros and NaN, or its name says that 1 means present.
func (r *Rows) isSafe(ctx context.Context, a *array.Array, m mask) (bool, error) {
	var removesData, removesEmpty, keepsEmpty bool
	for v, b := range r.Blocks {
		filled, err := b.filledSamples(ctx)
		if err != nil {
			return false, fmt.Errorf("%s: %w", b.Describe(), err)
		}
		for i, absent := range m[v] {
			removesData = removesData || absent && filled[i]
			removesEmpty = removesEmpty || absent && !filled[i]
			keepsEmpty = keepsEmpty || !absent && !filled[i]
		}
	}
	if removesData && keepsEmpty && !removesEmpty {
		return false, nil // it looks like a mask of absent views
	}
	name := strings.ToLower(a.BaseName())
	return !removesData && removesEmpty || name == "ind" || name == "present", nil
}

// filledSamples marks the samples that hold more than zeros and NaN.
func (b *Block) filledSamples(ctx context.Context) ([]bool, error) {
	n, d := b.Size(b.Transpose)
	filled, isData := make([]bool, n), func(x float64) bool { return x != 0 && !math.IsNaN(x) }
	if b.Sparse != nil {
		b.EachStored(b.Transpose, func(i int, x float64) { filled[i] = filled[i] || isData(x) })
		return filled, nil
	}
	step := array.StepRows(n, d)
	values := make([]float64, step*d)
	for lo := 0; lo < n; lo += step {
		hi := min(n, lo+step)
		if err := b.ReadRows(ctx, values[:(hi-lo)*d], lo, hi, b.Transpose); err != nil {
			return nil, err
		}
		for i := lo; i < hi; i++ {
			filled[i] = slices.ContainsFunc(values[(i-lo)*d:][:d], isData)
		}
	}
	return filled, nil
}
