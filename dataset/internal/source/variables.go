package source

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds the views among the variables of an archive.

// The usual names of variables, in lower case.
var (
	viewsVariable    = regexp.MustCompile(`^(x|xs|data|fea|feas|features?|views?)$`)
	numberedVariable = regexp.MustCompile(`^(x|v|view|fea|data|features?)_?\d+$`)
	labelsVariable   = regexp.MustCompile(`^(y|gt|gnd|truth|ground_?truth|targets?|class|(true|class)?_?labels?)$`)
	// MaskName matches the names of masks of present views.
	MaskName = regexp.MustCompile(`^(ind|present|masks?|index|miss.*|per|folds?)$`)
	// encodedLabels matches names such as y_onehot, which give the labels away however few of them are known.
	encodedLabels = regexp.MustCompile(`^(y|labels?|targets?|class(es)?)[-_. ]?(one[-_ ]?hot|ohe?|dummies|cat|categorical|encoded)$|^one[-_ ]?hot[-_. ]?(y|labels?)$`)
	sparsePart    = regexp.MustCompile(`^(indptr|format|shape)$`)
)

// findArrayViews adds the views that the options name, or else those that the layout suggests.
func (f *finder) findArrayViews(ar *Archive) error {
	for _, v := range f.Options.Views {
		a, err := ar.LookUp("--view", v.From)
		if err != nil {
			return err
		}
		if err := f.addVariable(ar, a, v.Name); err != nil {
			return err
		}
	}
	if len(f.Options.Views) > 0 {
		return nil
	}
	spare := slices.DeleteFunc(ar.Where(f.isSpare), func(a *array.Array) bool {
		if a.IsNamed(encodedLabels) {
			f.Log.Warn("%s: %s was left out, since it is named as a copy of the labels; to keep it, name every view with --view", ar.Path, a)
		}
		return a.IsNamed(encodedLabels)
	})
	views, sure := guessViews(spare)
	switch {
	case len(ar.Where(func(a *array.Array) bool { return a.IsNamed(sparsePart) })) > 1:
		return fmt.Errorf("%s: it holds the parts of a sparse matrix; save each view with scipy.sparse.save_npz, in a folder", ar.Path)
	case anyNameHas(views, "train") && anyNameHas(views, "test"):
		return fmt.Errorf("%s: %s look like training and test rows, not views; stack them, or name the views with --view", ar.Path, array.DescribeAll(views))
	case len(views) == 0:
		return fmt.Errorf("%s: found no views among %s; name them with --view", ar.Path, array.DescribeAll(ar.Variables))
	case len(views) > 1 && slices.ContainsFunc(views, func(a *array.Array) bool { return a.Cells != nil || sure && a.IsNamed(viewsVariable) }):
		return fmt.Errorf("%s: cannot tell which of %s hold the views; name them with --view", ar.Path, array.DescribeAll(views))
	case !sure && ar.oneBased:
		f.Log.Warn("%s: no variable has a usual name for views, so these were taken: %s; --view names others", ar.Path, array.DescribeAll(views))
	}
	for _, a := range views {
		if err := f.addVariable(ar, a, f.Like.NameOf(a.Name)); err != nil {
			return err
		}
	}
	unused := slices.DeleteFunc(spare, func(a *array.Array) bool { return slices.Contains(views, a) || a.Rows*a.Cols == 1 })
	if len(unused) > 0 {
		f.Log.Warn("%s: not used: %s; --view, --labels and --mask name variables", ar.Path, array.DescribeAll(unused))
	}
	return nil
}

func anyNameHas(arrays []*array.Array, part string) bool {
	return slices.ContainsFunc(arrays, func(a *array.Array) bool { return strings.Contains(strings.ToLower(a.Name), part) })
}

// isSpare reports whether a variable is not the labels, the ids, the subjects, the batches or a mask.
func (f *finder) isSpare(a *array.Array) bool {
	mask, _, _ := strings.Cut(strings.TrimPrefix(f.Options.Mask, "~"), "{")
	labels, _, _ := strings.Cut(f.Options.Labels, "{")
	return !a.IsNamed(labelsVariable) && !a.IsNamed(MaskName) && !table.IsIDName(a.BaseName()) &&
		(a.Name == "" || !slices.Contains([]string{labels, mask, f.Options.ID, f.Options.Subject, f.Options.Batch}, a.Name))
}

// guessViews returns the variables that hold views, and whether their names say so.
func guessViews(spare []*array.Array) (views []*array.Array, sure bool) {
	isMatrices := func(a *array.Array) bool {
		return len(a.Cells) > 0 && !slices.ContainsFunc(a.Cells, func(c *array.Array) bool { return !c.IsNumeric() || c.IsVector() })
	}
	all := Archive{Variables: spare}
	named := all.Where(func(a *array.Array) bool { return a.IsNamed(viewsVariable) && a.Texts == nil })
	numbered := all.Where(func(a *array.Array) bool { return a.IsNamed(numberedVariable) })
	slices.SortFunc(numbered, func(a, b *array.Array) int { return naturalOrder(a.Name, b.Name) })
	switch {
	case len(named) == 1 && named[0].Cells != nil:
		return named, true
	case len(named)+len(numbered) > 0:
		return append(named, numbered...), true
	}
	if views = all.Where(isMatrices); len(views) > 0 {
		return views, false
	}
	return all.Where(func(a *array.Array) bool { return a.IsNumeric() && !a.IsVector() }), false
}

// addVariable adds a matrix as a view, or each matrix of a cell array.
func (f *finder) addVariable(ar *Archive, a *array.Array, name string) error {
	if len(a.Cells) == 0 {
		return f.addBlock(&Block{Matrix: format.Matrix{Array: a}, Path: ar.Path, ViewName: cmp.Or(name, a.BaseName())})
	}
	if !a.IsVector() {
		return fmt.Errorf("%s: %s is a grid of cells, not a list of views; name each view, as in --view '%s{1}'", ar.Path, a, a.Name)
	}
	if len(a.Cells) > limit.Variables {
		return fmt.Errorf("%s: %s has more than %d cells, too many to be views", ar.Path, a.Name, limit.Variables)
	}
	for i, cell := range a.NamedCells() {
		if err := f.addBlock(&Block{Matrix: format.Matrix{Array: cell}, Path: ar.Path, ViewName: cmp.Or(name, "view") + strconv.Itoa(i+1)}); err != nil {
			return err
		}
	}
	return nil
}
