package source

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// LabelArray is labels as a vector of numbers or texts, or as a one-hot matrix.
type LabelArray struct {
	*array.Array
	copies     []*array.Array // other variables or cells, which must say the same
	Path       string
	firstClass int // the name of the first column of a one-hot matrix
}

// newLabelArray also takes a cell array with a label in each cell, or a copy of all labels in each.
func newLabelArray(a *array.Array, path string, firstClass int) (*LabelArray, error) {
	l := &LabelArray{Array: a, Path: path, firstClass: firstClass}
	if len(a.Cells) > 0 && !a.IsCellOfValues() {
		l.Array, l.copies = a.NamedCells()[0], a.Cells[1:]
	}
	for _, a := range append([]*array.Array{l.Array}, l.copies...) {
		if a.Unreadable != "" {
			return nil, fmt.Errorf("%s cannot be the labels: it is %s", a.In(path), a.Unreadable)
		}
		if !a.IsNumeric() && len(a.Texts) == 0 && !a.IsCellOfValues() {
			return nil, fmt.Errorf("%s cannot be the labels: it is empty, or not numbers or text", a.In(path))
		}
	}
	return l, nil
}

// Lengths returns the numbers of samples that l could be the labels of.
func (l *LabelArray) Lengths() []int {
	if l.IsVector() {
		return []int{l.Rows * l.Cols}
	}
	return []int{l.Rows, l.Cols}
}

// findArrayLabels finds the variable that holds the labels, or opens the file that does.
func (f *finder) findArrayLabels(ctx context.Context, ar *Archive) error {
	found := ar.Where(func(a *array.Array) bool { return a.IsNamed(labelsVariable) })
	if f.Options.Labels == "" {
		found = f.passOverMisfits(ar, found)
	} else {
		a, err := ar.LookUp("--labels", f.Options.Labels)
		if err != nil && (isFile(f.Options.Labels) || f.Options.IgnoreLabels) {
			return f.openLabels(ctx, f.Options.Labels)
		}
		if err != nil {
			return err
		}
		found = []*array.Array{a}
	}
	f.LabelHint = fmt.Sprintf("%s has no variable named labels, y, Y, gt, gnd, truth, truelabel or classLabel, only %s; name one with --labels", ar.Path, array.DescribeAll(ar.Variables))
	firstClass := 0
	if ar.oneBased {
		firstClass = 1
	}
	for _, a := range found {
		l, err := newLabelArray(a, ar.Path, firstClass)
		switch {
		case err != nil && !f.Options.IgnoreLabels:
			return err
		case err != nil:
		case f.LabelArray == nil:
			f.LabelArray = l
		default:
			f.LabelArray.copies = append(append(slices.Clip(f.LabelArray.copies), l.Array), l.copies...)
		}
	}
	return nil
}

// passOverMisfits returns the candidates that have a label for each sample, or all if none has.
// Variables of class names or settings are often named as labels too.
func (f *finder) passOverMisfits(ar *Archive, candidates []*array.Array) []*array.Array {
	for _, n := range slices.Backward(slices.Sorted(slices.Values(f.sharedLengths()))) {
		var fits, misfits []*array.Array
		for _, a := range candidates {
			if l, err := newLabelArray(a, ar.Path, 0); err == nil && slices.Contains(l.Lengths(), n) {
				fits = append(fits, a)
			} else {
				misfits = append(misfits, a)
			}
		}
		if len(fits) == 0 {
			continue
		}
		if len(misfits) > 0 && !f.Options.IgnoreLabels {
			f.Log.Warn("%s: the labels were read from %s, since %s cannot be those of %d samples", ar.Path, fits[0].Name, array.DescribeAll(misfits), n)
		}
		return fits
	}
	return candidates
}

// ReadLabelArray returns the text of the labels of n samples, from LabelArray.
func (o *Origin) ReadLabelArray(ctx context.Context, n int) ([]string, error) {
	l := o.LabelArray
	labels, err := l.read(ctx, n, o.Options.MaxBytes)
	if err != nil {
		return nil, err
	}
	return o.DecodeTexts(labels, l.Array, l.Path)
}

// DecodeTexts returns the texts of an array in UTF-8.
func (o *Origin) DecodeTexts(texts []string, a *array.Array, path string) ([]string, error) {
	encoding := o.Options.Encoding
	if !slices.ContainsFunc(texts, func(text string) bool { return !utf8.ValidString(text) }) && (encoding == "" || a.Type.Kind != 'S') {
		return texts, nil
	}
	if encoding = cmp.Or(encoding, o.Like.Encoding); encoding == "" {
		o.Log.Warn("%s is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding", a.In(path))
	}
	texts, err := table.DecodeBytes(texts, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a.In(path), err)
	}
	return texts, nil
}

// read returns the text of the labels of n samples.
func (l *LabelArray) read(ctx context.Context, n int, maxBytes int64) (labels []string, err error) {
	for _, a := range append([]*array.Array{l.Array}, l.copies...) {
		var texts []string
		switch {
		case a.IsVector() && a.Rows*a.Cols == n:
			texts, err = a.AsTexts(ctx)
		case a.IsNumeric() && !a.IsVector() && (a.Rows == n || a.Cols == n):
			if err = limit.Memory("it", limit.FloatSize*float64(a.Rows)*float64(a.Cols), maxBytes); err == nil {
				texts, err = oneHotTexts(ctx, a, a.Rows != n, l.firstClass)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", a.In(l.Path), err)
		}
		if a != l.Array && !slices.Equal(texts, labels) {
			return nil, fmt.Errorf("%s: %s and %s hold different labels; choose one with --labels", l.Path, l.Array, a)
		}
		labels = texts
	}
	return labels, nil
}

// oneHotTexts names each sample's class by the position of its 1. A sample without one is unknown.
func oneHotTexts(ctx context.Context, a *array.Array, transpose bool, firstClass int) ([]string, error) {
	n, classes := a.Size(transpose)
	values := make([]float64, n*classes)
	if err := a.ReadRows(ctx, values, 0, n, transpose); err != nil {
		return nil, err
	}
	texts := make([]string, n)
	for k, x := range values {
		switch i := k / classes; {
		case x == 0 || x == -1 || math.IsNaN(x):
		case x != 1:
			return nil, fmt.Errorf("it is neither a vector nor one-hot, since sample %d has the value %v; name the labels with --labels", i+1, x)
		case texts[i] != "":
			return nil, fmt.Errorf("sample %d has several classes, and can have only one", i+1)
		default:
			texts[i] = strconv.Itoa(k%classes + firstClass)
		}
	}
	return texts, nil
}
