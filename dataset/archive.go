package dataset

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/matfile"
	"github.com/ssimv-tsk/ssimv/dataset/internal/npy"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// The usual names of variables, in lower case.
var (
	viewsVariable    = regexp.MustCompile(`^(x|xs|data|fea|feas|features?|views?)$`)
	numberedVariable = regexp.MustCompile(`^(x|v|view|fea|data|features?)_?\d+$`)
	labelsVariable   = regexp.MustCompile(`^(y|gt|gnd|truth|ground_?truth|targets?|class|(true|class)?_?labels?)$`)
	maskVariable     = regexp.MustCompile(`^(ind|present|masks?|index|miss.*|per|folds?)$`)
	// encodedLabels matches names such as y_onehot, which give the labels away however few of them are known.
	encodedLabels = regexp.MustCompile(`^(y|labels?|targets?|class(es)?)[-_. ]?(one[-_ ]?hot|ohe?|dummies|cat|categorical|encoded)$|^one[-_ ]?hot[-_. ]?(y|labels?)$`)
	sparsePart    = regexp.MustCompile(`^(indptr|format|shape)$`)

	cellOfVariable = regexp.MustCompile(`^(.+)\{(\d+)\}$`)
)

// archive is a .mat or .npz file.
type archive struct {
	path      string
	matlab    bool
	variables []*array.Array // the fields of a struct s are listed as s.field
}

func (p *plan) openArchive(ctx context.Context, path string, matlab bool) (*archive, error) {
	f, budget, err := p.openBinary(path)
	if err != nil {
		return nil, err
	}
	ar := &archive{path: path, matlab: matlab}
	var file matfile.File
	if ar.matlab {
		file, err = matfile.Read(ctx, f, path, budget)
	} else {
		file.Variables, err = npy.ReadArchive(ctx, f, budget)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if file.Junk > 0 {
		p.warn("%s: ignored %d bytes of junk after the last variable", path, file.Junk)
	}
	if ar.add(file.Variables, ""); len(ar.variables) > limit.Variables {
		return nil, fmt.Errorf("%s: it has more than %d variables and fields", path, limit.Variables)
	}
	p.recallVariables(ar)
	if err := p.findArrayViews(ar); err != nil {
		return nil, err
	}
	if err := p.findArrayLabels(ctx, ar); err != nil {
		return nil, err
	}
	if err := p.orient(ar); err != nil {
		return nil, err
	}
	return ar, nil
}

func (ar *archive) add(variables []*array.Array, prefix string) {
	for _, a := range variables {
		if a.Name = prefix + a.Name; a.Struct {
			ar.add(a.Cells, a.Name+".")
		} else {
			ar.variables = append(ar.variables, a)
		}
	}
}

// cells returns the cells of a, named as MATLAB would index them.
func cells(a *array.Array) []*array.Array {
	for i, cell := range a.Cells {
		cell.Name = fmt.Sprintf("%s{%d}", a.Name, i+1)
	}
	return a.Cells
}

// baseName is a variable's name without the structs around it.
func baseName(a *array.Array) string { return a.Name[strings.LastIndexByte(a.Name, '.')+1:] }

func isNamed(a *array.Array, pattern *regexp.Regexp) bool {
	return pattern.MatchString(strings.ToLower(baseName(a)))
}

func (ar *archive) where(keep func(*array.Array) bool) []*array.Array {
	return slices.DeleteFunc(slices.Clone(ar.variables), func(a *array.Array) bool { return !keep(a) })
}

// lookUp returns the variable that a flag names: X, s.X or X{2}.
func (ar *archive) lookUp(flag, name string) (*array.Array, error) {
	if found := ar.where(func(a *array.Array) bool { return a.Name == name }); len(found) > 0 {
		return found[0], nil
	}
	m := cellOfVariable.FindStringSubmatch(name)
	if m == nil {
		return nil, fmt.Errorf("%s: %s %q is not a variable; it has %s", ar.path, flag, name, describeAll(ar.variables))
	}
	a, err := ar.lookUp(flag, m[1])
	if err != nil {
		return nil, err
	}
	i, err := strconv.Atoi(m[2])
	if err != nil || i < 1 || i > len(a.Cells) {
		return nil, fmt.Errorf("%s: %s %q: %s has %d cells, counted from 1", ar.path, flag, name, a.Name, len(a.Cells))
	}
	return cells(a)[i-1], nil
}

func describeAll(arrays []*array.Array) string {
	if len(arrays) == 0 {
		return "no variables"
	}
	items := make([]string, len(arrays))
	for i, a := range arrays {
		items[i] = a.String()
	}
	return list(items)
}

// findArrayViews adds the views that the options name, or else those that the layout suggests.
func (p *plan) findArrayViews(ar *archive) error {
	for _, v := range p.opts.Views {
		a, err := ar.lookUp("--view", v.From)
		if err != nil {
			return err
		}
		if err := p.addVariable(ar, a, v.Name); err != nil {
			return err
		}
	}
	if len(p.opts.Views) > 0 {
		return nil
	}
	spare := slices.DeleteFunc(ar.where(p.isSpare), func(a *array.Array) bool {
		if isNamed(a, encodedLabels) {
			p.warn("%s: %s was left out, since it is named as a copy of the labels; to keep it, name every view with --view", ar.path, a)
		}
		return isNamed(a, encodedLabels)
	})
	views, sure := guessViews(spare)
	switch {
	case len(ar.where(func(a *array.Array) bool { return isNamed(a, sparsePart) })) > 1:
		return fmt.Errorf("%s: it holds the parts of a sparse matrix; save each view with scipy.sparse.save_npz, in a folder", ar.path)
	case anyNameHas(views, "train") && anyNameHas(views, "test"):
		return fmt.Errorf("%s: %s look like training and test rows, not views; stack them, or name the views with --view", ar.path, describeAll(views))
	case len(views) == 0:
		return fmt.Errorf("%s: found no views among %s; name them with --view", ar.path, describeAll(ar.variables))
	case len(views) > 1 && slices.ContainsFunc(views, func(a *array.Array) bool { return a.Cells != nil || sure && isNamed(a, viewsVariable) }):
		return fmt.Errorf("%s: cannot tell which of %s hold the views; name them with --view", ar.path, describeAll(views))
	case !sure && ar.matlab:
		p.warn("%s: no variable has a usual name for views, so these were taken: %s; --view names others", ar.path, describeAll(views))
	}
	for _, a := range views {
		if err := p.addVariable(ar, a, p.like.nameOf(a.Name)); err != nil {
			return err
		}
	}
	unused := slices.DeleteFunc(spare, func(a *array.Array) bool { return slices.Contains(views, a) || a.Rows*a.Cols == 1 })
	if len(unused) > 0 {
		p.warn("%s: not used: %s; --view, --labels and --mask name variables", ar.path, describeAll(unused))
	}
	return nil
}

func anyNameHas(arrays []*array.Array, part string) bool {
	return slices.ContainsFunc(arrays, func(a *array.Array) bool { return strings.Contains(strings.ToLower(a.Name), part) })
}

// isSpare reports whether a variable is not the labels, the ids, the subjects, the batches or a mask.
func (p *plan) isSpare(a *array.Array) bool {
	mask, _, _ := strings.Cut(strings.TrimPrefix(p.opts.Mask, "~"), "{")
	labels, _, _ := strings.Cut(p.opts.Labels, "{")
	return !isNamed(a, labelsVariable) && !isNamed(a, maskVariable) && !table.IsIDName(baseName(a)) &&
		(a.Name == "" || !slices.Contains([]string{labels, mask, p.opts.ID, p.opts.Subject, p.opts.Batch}, a.Name))
}

// guessViews returns the variables that hold views, and whether their names say so.
func guessViews(spare []*array.Array) (views []*array.Array, sure bool) {
	isMatrices := func(a *array.Array) bool {
		return len(a.Cells) > 0 && !slices.ContainsFunc(a.Cells, func(c *array.Array) bool { return !c.IsNumeric() || c.IsVector() })
	}
	all := archive{variables: spare}
	named := all.where(func(a *array.Array) bool { return isNamed(a, viewsVariable) && a.Texts == nil })
	numbered := all.where(func(a *array.Array) bool { return isNamed(a, numberedVariable) })
	slices.SortFunc(numbered, func(a, b *array.Array) int { return naturalOrder(a.Name, b.Name) })
	switch {
	case len(named) == 1 && named[0].Cells != nil:
		return named, true
	case len(named)+len(numbered) > 0:
		return append(named, numbered...), true
	}
	if views = all.where(isMatrices); len(views) > 0 {
		return views, false
	}
	return all.where(func(a *array.Array) bool { return a.IsNumeric() && !a.IsVector() }), false
}

// addVariable adds a matrix as a view, or each matrix of a cell array.
func (p *plan) addVariable(ar *archive, a *array.Array, name string) error {
	if len(a.Cells) == 0 {
		return p.addBlock(&block{Array: a, path: ar.path, viewName: cmp.Or(name, baseName(a))})
	}
	if !a.IsVector() {
		return fmt.Errorf("%s: %s is a grid of cells, not a list of views; name each view, as in --view '%s{1}'", ar.path, a, a.Name)
	}
	if len(a.Cells) > limit.Variables {
		return fmt.Errorf("%s: %s has more than %d cells, too many to be views", ar.path, a.Name, limit.Variables)
	}
	for i, cell := range cells(a) {
		if err := p.addBlock(&block{Array: cell, path: ar.path, viewName: cmp.Or(name, "view") + strconv.Itoa(i+1)}); err != nil {
			return err
		}
	}
	return nil
}

// orient finds the number of samples, and along which side of each view they run.
func (p *plan) orient(ar *archive) error {
	if !slices.ContainsFunc(p.blocks, func(b *block) bool { return !p.recallTurn(b) || b.rows() != p.blocks[0].rows() }) {
		return nil
	}
	n, err := p.samples(ar)
	if err != nil {
		return err
	}
	var inRows, inColumns bool // among the views that are not square
	for _, b := range p.blocks {
		if b.transpose = b.Rows != n; b.transpose && !ar.matlab && p.opts.SamplesIn != "columns" {
			p.warn("%s is %d×%d, and its columns were taken for the samples, since the other arrays have %d", b.describe(), b.Rows, b.Cols, n)
		}
		inRows, inColumns = inRows || b.Cols != n, inColumns || b.transpose
	}
	for _, b := range p.blocks {
		if b.Rows != b.Cols || n == 1 {
			continue
		}
		side := p.opts.SamplesIn
		if side == "" {
			if side = "rows"; inColumns && !inRows {
				side = "columns"
			}
			p.warn("%s is square, and its %s were taken for the samples; --samples-in changes that", b.describe(), side)
		}
		b.transpose = side == "columns"
	}
	return nil
}

// sharedLengths returns the lengths that a side of every view has.
func (p *plan) sharedLengths() []int {
	lengths := slices.Compact([]int{p.blocks[0].Rows, p.blocks[0].Cols})
	for _, b := range p.blocks {
		lengths = slices.DeleteFunc(lengths, func(n int) bool { return b.Rows != n && b.Cols != n })
	}
	return lengths
}

// samples returns the length that the views and the labels have in common.
func (p *plan) samples(ar *archive) (int, error) {
	first, lengths := p.blocks[0], p.sharedLengths()
	var arrays []*array.Array
	for _, b := range p.blocks {
		arrays = append(arrays, b.Array)
	}
	if a := p.labelArray; a != nil && len(lengths) > 0 {
		fitting := slices.DeleteFunc(slices.Clone(lengths), func(n int) bool { return !slices.Contains(a.lengths(), n) })
		if arrays = append(arrays, a.Array); len(fitting) > 0 || !p.opts.IgnoreLabels {
			lengths = fitting
		}
	}
	switch {
	case len(lengths) == 0:
		return 0, fmt.Errorf("%s: %s have unequal numbers of rows, whichever way they are turned; a sample that lacks a view needs NaN there, and --view and --labels name other variables", ar.path, describeAll(arrays))
	case len(lengths) == 2 && p.opts.SamplesIn == "columns":
		return first.Cols, nil
	case len(lengths) == 2 && p.opts.SamplesIn == "" && ar.matlab:
		p.warn("%s: the rows of %s were taken for the samples; --samples-in changes that", ar.path, first)
	}
	return lengths[0], nil
}
