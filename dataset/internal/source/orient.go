package source

import (
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
)

// This file finds along which side the arrays of an archive have their samples.

// orient finds the number of samples, and along which side of each view they run.
func (f *finder) orient(ar *Archive) error {
	if !slices.ContainsFunc(f.Blocks, func(b *Block) bool { return !f.recallTurn(b) || b.Samples() != f.Blocks[0].Samples() }) {
		return nil
	}
	n, err := f.samples(ar)
	if err != nil {
		return err
	}
	var inRows, inColumns bool // among the views that are not square
	for _, b := range f.Blocks {
		if b.Transpose = b.Rows != n; b.Transpose && !ar.oneBased && f.Options.SamplesIn != "columns" {
			f.Log.Warn("%s is %d×%d, and its columns were taken for the samples, since the other arrays have %d", b.Describe(), b.Rows, b.Cols, n)
		}
		inRows, inColumns = inRows || b.Cols != n, inColumns || b.Transpose
	}
	for _, b := range f.Blocks {
		if b.Rows != b.Cols || n == 1 {
			continue
		}
		side := f.Options.SamplesIn
		if side == "" {
			if side = "rows"; inColumns && !inRows {
				side = "columns"
			}
			f.Log.Warn("%s is square, and its %s were taken for the samples; --samples-in changes that", b.Describe(), side)
		}
		b.Transpose = side == "columns"
	}
	return nil
}

// sharedLengths returns the lengths that a side of every view has.
func (f *finder) sharedLengths() []int {
	lengths := slices.Compact([]int{f.Blocks[0].Rows, f.Blocks[0].Cols})
	for _, b := range f.Blocks {
		lengths = slices.DeleteFunc(lengths, func(n int) bool { return b.Rows != n && b.Cols != n })
	}
	return lengths
}

// samples returns the length that the views and the labels have in common.
func (f *finder) samples(ar *Archive) (int, error) {
	first, lengths := f.Blocks[0], f.sharedLengths()
	var arrays []*array.Array
	for _, b := range f.Blocks {
		arrays = append(arrays, b.Array)
	}
	if a := f.LabelArray; a != nil && len(lengths) > 0 {
		fitting := slices.DeleteFunc(slices.Clone(lengths), func(n int) bool { return !slices.Contains(a.Lengths(), n) })
		if arrays = append(arrays, a.Array); len(fitting) > 0 || !f.Options.IgnoreLabels {
			lengths = fitting
		}
	}
	switch {
	case len(lengths) == 0:
		return 0, fmt.Errorf("%s: %s have unequal numbers of rows, whichever way they are turned; a sample that lacks a view needs NaN there, and --view and --labels name other variables", ar.Path, array.DescribeAll(arrays))
	case len(lengths) == 2 && f.Options.SamplesIn == "columns":
		return first.Cols, nil
	case len(lengths) == 2 && f.Options.SamplesIn == "" && ar.oneBased:
		f.Log.Warn("%s: the rows of %s were taken for the samples; --samples-in changes that", ar.Path, first)
	}
	return lengths[0], nil
}
