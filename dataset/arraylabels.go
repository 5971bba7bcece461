package dataset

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

// labelArray is labels as a vector of numbers or texts, or as a one-hot matrix.
type labelArray struct {
	*array.Array
	copies     []*array.Array // other variables or cells, which must say the same
	path       string
	firstClass int // the name of the first column of a one-hot matrix
}

// newLabelArray also takes a cell array with a label in each cell, or a copy of all labels in each.
func newLabelArray(a *array.Array, path string, firstClass int) (*labelArray, error) {
	l := &labelArray{Array: a, path: path, firstClass: firstClass}
	if len(a.Cells) > 0 && !isCellOfLabels(a) {
		l.Array, l.copies = cells(a)[0], a.Cells[1:]
	}
	for _, a := range append([]*array.Array{l.Array}, l.copies...) {
		if a.Unreadable != "" {
			return nil, fmt.Errorf("%s cannot be the labels: it is %s", describeArray(path, a), a.Unreadable)
		}
		if !a.IsNumeric() && len(a.Texts) == 0 && !isCellOfLabels(a) {
			return nil, fmt.Errorf("%s cannot be the labels: it is empty, or not numbers or text", describeArray(path, a))
		}
	}
	return l, nil
}

// isCellOfLabels reports whether a is a vector of cells that each hold one value, or none.
func isCellOfLabels(a *array.Array) bool {
	return len(a.Cells) > 0 && a.IsVector() && !slices.ContainsFunc(a.Cells, func(c *array.Array) bool {
		return c.Rows*c.Cols > 1 || len(c.Cells) > 0 || c.Unreadable != ""
	})
}

// lengths returns the numbers of samples that l could be the labels of.
func (l *labelArray) lengths() []int {
	if l.IsVector() {
		return []int{l.Rows * l.Cols}
	}
	return []int{l.Rows, l.Cols}
}

// findArrayLabels finds the variable that holds the labels, or opens the file that does.
func (p *plan) findArrayLabels(ctx context.Context, ar *archive) error {
	found := ar.where(func(a *array.Array) bool { return isNamed(a, labelsVariable) })
	if p.opts.Labels == "" {
		found = p.passOverMisfits(ar, found)
	} else {
		a, err := ar.lookUp("--labels", p.opts.Labels)
		if err != nil && (isFile(p.opts.Labels) || p.opts.IgnoreLabels) {
			return p.openLabels(ctx, p.opts.Labels)
		}
		if err != nil {
			return err
		}
		found = []*array.Array{a}
	}
	p.labelHint = fmt.Sprintf("%s has no variable named labels, y, Y, gt, gnd, truth, truelabel or classLabel, only %s; name one with --labels", ar.path, describeAll(ar.variables))
	firstClass := 0
	if ar.matlab {
		firstClass = 1
	}
	for _, a := range found {
		l, err := newLabelArray(a, ar.path, firstClass)
		switch {
		case err != nil && !p.opts.IgnoreLabels:
			return err
		case err != nil:
		case p.labelArray == nil:
			p.labelArray = l
		default:
			p.labelArray.copies = append(append(slices.Clip(p.labelArray.copies), l.Array), l.copies...)
		}
	}
	return nil
}

// passOverMisfits returns the candidates that have a label for each sample, or all if none has.
// Variables of class names or settings are often named as labels too.
func (p *plan) passOverMisfits(ar *archive, candidates []*array.Array) []*array.Array {
	for _, n := range slices.Backward(slices.Sorted(slices.Values(p.sharedLengths()))) {
		var fits, misfits []*array.Array
		for _, a := range candidates {
			if l, err := newLabelArray(a, ar.path, 0); err == nil && slices.Contains(l.lengths(), n) {
				fits = append(fits, a)
			} else {
				misfits = append(misfits, a)
			}
		}
		if len(fits) == 0 {
			continue
		}
		if len(misfits) > 0 && !p.opts.IgnoreLabels {
			p.warn("%s: the labels were read from %s, since %s cannot be those of %d samples", ar.path, fits[0].Name, describeAll(misfits), n)
		}
		return fits
	}
	return candidates
}

func (p *plan) readArrayLabels(ctx context.Context) ([]string, error) {
	l := p.labelArray
	labels, err := l.read(ctx, p.rows, p.opts.MaxBytes)
	if err != nil {
		return nil, err
	}
	return p.decodeTexts(labels, l.Array, l.path)
}

// decodeTexts returns the texts of an array in UTF-8.
func (p *plan) decodeTexts(texts []string, a *array.Array, path string) ([]string, error) {
	encoding := p.opts.Encoding
	if !slices.ContainsFunc(texts, func(text string) bool { return !utf8.ValidString(text) }) && (encoding == "" || a.Type.Kind != 'S') {
		return texts, nil
	}
	if encoding = cmp.Or(encoding, p.like.Encoding); encoding == "" {
		p.warn("%s is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding", describeArray(path, a))
	}
	texts, err := table.DecodeBytes(texts, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", describeArray(path, a), err)
	}
	return texts, nil
}

// read returns the text of the labels of n samples.
func (l *labelArray) read(ctx context.Context, n int, maxBytes int64) (labels []string, err error) {
	for _, a := range append([]*array.Array{l.Array}, l.copies...) {
		var texts []string
		switch {
		case a.IsVector() && a.Rows*a.Cols == n:
			texts, err = vectorTexts(ctx, a)
		case a.IsNumeric() && !a.IsVector() && (a.Rows == n || a.Cols == n):
			if err = limit.Memory("it", floatSize*float64(a.Rows)*float64(a.Cols), maxBytes); err == nil {
				texts, err = oneHotTexts(ctx, a, a.Rows != n, l.firstClass)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", describeArray(l.path, a), err)
		}
		if a != l.Array && !slices.Equal(texts, labels) {
			return nil, fmt.Errorf("%s: %s and %s hold different labels; choose one with --labels", l.path, l.Array, a)
		}
		labels = texts
	}
	return labels, nil
}

// vectorTexts returns each value of a vector as text, and NaN as "".
func vectorTexts(ctx context.Context, a *array.Array) ([]string, error) {
	if a.Texts != nil {
		return a.Texts, nil
	}
	texts := make([]string, a.Rows*a.Cols)
	for i, cell := range a.Cells {
		one, err := vectorTexts(ctx, cell)
		if err != nil {
			return nil, err
		}
		copy(texts[i:i+1], one)
	}
	if !a.IsNumeric() {
		return texts, nil
	}
	values, err := a.Values(ctx)
	for i, x := range values {
		switch {
		case math.Abs(x) >= maxWhole:
			return nil, fmt.Errorf("value %d is %v, which is infinite or too large to be exact; save the values as text", i+1, x)
		case x == math.Trunc(x):
			texts[i] = strconv.FormatInt(int64(x), 10)
		case !math.IsNaN(x):
			texts[i] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return texts, err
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

// readArrayIDs reads the variable that identifies the samples, if there is one.
func (p *plan) readArrayIDs(ctx context.Context, ar *archive) (err error) {
	fits := func(a *array.Array) bool { return isVectorOf(a, p.rows) }
	found := ar.where(func(a *array.Array) bool {
		return table.IsIDName(baseName(a)) && fits(a) && a.Name != p.opts.Subject && a.Name != p.opts.Batch
	})
	if p.opts.ID != "" && p.opts.ID != none {
		a, err := ar.lookUp("--id", p.opts.ID)
		if err != nil {
			return err
		}
		if found = []*array.Array{a}; !fits(a) {
			return fmt.Errorf("%s: --id: %s is not a vector of %d numbers or texts", ar.path, a, p.rows)
		}
	}
	if err := p.checkUnnamedIDs(ctx, ar, ar.where(fits)); err != nil || len(found) == 0 || p.opts.ID == none {
		return err
	}
	if p.idSource != nil {
		return fmt.Errorf("%s and %s both have ids, but only tables are joined by id; give --id none to match rows by their order", ar.path, p.idSource.Path)
	}
	p.idName = baseName(found[0])
	if p.ids, err = vectorTexts(ctx, found[0]); err != nil {
		return fmt.Errorf("%s: %w", describeArray(ar.path, found[0]), err)
	}
	p.ids, err = p.decodeTexts(p.ids, found[0], ar.path)
	return err
}

// checkUnnamedIDs refuses to match a table of labels with an archive by order if
// a variable there has the table's ids in another.
func (p *plan) checkUnnamedIDs(ctx context.Context, ar *archive, vectors []*array.Array) error {
	s := p.labelSource()
	if s == nil || s.Width == 1 || p.opts.ID == none {
		return nil
	}
	for j := range s.Width {
		if j == s.label || !s.mayHoldIDs(j) || s.countsRows(j) {
			continue
		}
		ids, err := readIDSet(ctx, column{s, j})
		if err != nil {
			return err
		}
		for _, a := range vectors {
			// A vector that cannot be read as texts holds no ids.
			if texts, _ := vectorTexts(ctx, a); 2*ids.count(texts) > p.rows && !slices.Equal(texts, ids.list) {
				return fmt.Errorf("%s has the ids of %v in another order, but only tables are joined by id; put the labels in its order, or give --id none to match rows as they are", describeArray(ar.path, a), ids.column)
			}
		}
	}
	return nil
}
