package source

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Archive is a .mat or .npz file.
type Archive struct {
	Path      string
	Variables []*array.Array // the fields of a struct s are listed as s.field
	oneBased  bool           // whether it is MATLAB's
}

var cellOfVariable = regexp.MustCompile(`^(.+)\{(\d+)\}$`)

func (f *finder) openArchive(ctx context.Context, path string, kind format.Format) error {
	contents, err := f.files.read(ctx, path, kind)
	if err != nil {
		return err
	}
	for _, note := range contents.Notes {
		f.Log.Warn("%s: %s", path, note)
	}
	ar := &Archive{Path: path, oneBased: kind.Traits().OneBased}
	if ar.add(contents.Variables, ""); len(ar.Variables) > limit.Variables {
		return fmt.Errorf("%s: it has more than %d variables and fields", path, limit.Variables)
	}
	f.Archive = ar
	f.recallVariables(ar)
	if err := f.findArrayViews(ar); err != nil {
		return err
	}
	if err := f.findArrayLabels(ctx, ar); err != nil {
		return err
	}
	return f.orient(ar)
}

func (ar *Archive) add(variables []*array.Array, prefix string) {
	for _, a := range variables {
		if a.Name = prefix + a.Name; a.Struct {
			ar.add(a.Cells, a.Name+".")
		} else {
			ar.Variables = append(ar.Variables, a)
		}
	}
}

// Where returns the variables for which keep is true.
func (ar *Archive) Where(keep func(*array.Array) bool) []*array.Array {
	return slices.DeleteFunc(slices.Clone(ar.Variables), func(a *array.Array) bool { return !keep(a) })
}

// LookUp returns the variable that a flag names: X, s.X or X{2}.
func (ar *Archive) LookUp(flag, name string) (*array.Array, error) {
	if found := ar.Where(func(a *array.Array) bool { return a.Name == name }); len(found) > 0 {
		return found[0], nil
	}
	m := cellOfVariable.FindStringSubmatch(name)
	if m == nil {
		return nil, fmt.Errorf("%s: %s %q is not a variable; it has %s", ar.Path, flag, name, array.DescribeAll(ar.Variables))
	}
	a, err := ar.LookUp(flag, m[1])
	if err != nil {
		return nil, err
	}
	i, err := strconv.Atoi(m[2])
	if err != nil || i < 1 || i > len(a.Cells) {
		return nil, fmt.Errorf("%s: %s %q: %s has %d cells, counted from 1", ar.Path, flag, name, a.Name, len(a.Cells))
	}
	return a.NamedCells()[i-1], nil
}
