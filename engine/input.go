package engine

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"gonum.org/v1/gonum/mat"
)

// maxClasses bounds class indices, so that a stray id among the labels is an
// error and not an enormous score matrix.
const maxClasses = 1 << 16

// absent reports whether m is nil, a nil pointer such as (*mat.Dense)(nil), or a
// Sparse of either.
func absent(m mat.Matrix) bool {
	if v := reflect.ValueOf(m); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return true
	}
	switch s := m.(type) {
	case Sparse:
		return absent(s.Matrix)
	case *Sparse:
		return absent(s.Matrix)
	}
	return false
}

// raw returns m's values, without a copy if it is dense.
func raw(m mat.Matrix) preprocess.Raw {
	if dense, ok := m.(mat.RawMatrixer); ok {
		return preprocess.Raw{Matrix: design.FromDense(dense.RawMatrix())}
	}
	rows, cols := m.Dims()
	if s, ok := asSparse(m); ok {
		return preprocess.NewSparse(rows, cols, s.lacks(), s.DoNonZero)
	}
	x := blas.New(rows, cols)
	for i := range rows {
		for j := range cols {
			x.Data[i*x.Stride+j] = m.At(i, j)
		}
	}
	return preprocess.Raw{Matrix: design.FromDense(x)}
}

// storedEntries returns how many non-zeros each view will keep, or −1 for one that
// will be dense. It reads a view at most once. names is from checkViews, and
// settings are resolved.
func storedEntries(views []mat.Matrix, names Names, settings Settings) []int {
	entries := slices.Repeat([]int{-1}, len(views))
	if settings.Scaling != "auto" {
		return entries
	}
	for v, m := range views {
		var census preprocess.Census
		choices := settings.Transforms.choices(names.Views[v])
		if s, ok := asSparse(m); ok {
			for _, lacks := range s.lacks() {
				if !lacks {
					census.Rows++
				}
			}
			s.DoNonZero(func(_, _ int, value float64) { census.Add(value) })
		} else {
			census = new(raw(m)).Census(choices)
		}
		if sparse, _ := census.Storage(names.Features[v], len(names.Features[v]), choices); sparse {
			entries[v] = census.Entries
		}
	}
	return entries
}

func numbered(prefix string, first, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(first+i)
	}
	return names
}

// checkViews checks the shapes of the views against each other and against
// names. It returns the row count, and a copy of names with defaults filled in.
func checkViews(views []mat.Matrix, given Names) (rows int, names Names, err error) {
	if len(views) == 0 {
		return 0, names, errors.New("there are no views")
	}
	names = Names{slices.Clone(given.Views), make([][]string, len(views)), slices.Clone(given.Classes)}
	if len(names.Views) == 0 {
		names.Views = numbered("view", 1, len(views))
	}
	if len(names.Views) != len(views) || len(given.Features) > len(views) {
		return 0, names, fmt.Errorf("there are %d views, but %d view names and %d lists of feature names", len(views), len(names.Views), len(given.Features))
	}
	for v, name := range names.Views {
		if slices.Index(names.Views, name) != v {
			return 0, names, fmt.Errorf("two views are named %q", name)
		}
		if absent(views[v]) {
			return 0, names, fmt.Errorf("view %q is nil", name)
		}
		if err := checkMissing(views[v], name); err != nil {
			return 0, names, err
		}
		n, d := views[v].Dims()
		if v == 0 {
			rows = n
		}
		if names.Features[v] = numbered("x", 1, d); v < len(given.Features) && len(given.Features[v]) > 0 {
			names.Features[v] = slices.Clone(given.Features[v])
		}
		switch {
		case n == 0 || d == 0:
			return 0, names, fmt.Errorf("view %q is empty: %d rows, %d features", name, n, d)
		case n > math.MaxInt32-1:
			return 0, names, fmt.Errorf("view %q has %d rows; the limit is %d", name, n, math.MaxInt32-1)
		case n != rows:
			return 0, names, fmt.Errorf("view %q has %d rows but view %q has %d; give a missing view as a row of NaN", name, n, names.Views[0], rows)
		case len(names.Features[v]) != d:
			return 0, names, fmt.Errorf("view %q has %d features but %d feature names", name, d, len(names.Features[v]))
		}
	}
	return rows, names, nil
}

// checkLabels returns the class names, with defaults filled in.
func checkLabels(labels []int, rows int, classes []string) ([]string, error) {
	if len(labels) == 0 {
		return nil, errNoLabels
	}
	if len(labels) != rows {
		return nil, fmt.Errorf("there are %d labels for %d rows; give an unknown label as %d", len(labels), rows, NoLabel)
	}
	limit := maxClasses
	if len(classes) > 0 {
		limit = min(limit, len(classes))
	}
	for i, label := range labels {
		if label < NoLabel || label >= limit {
			return nil, fmt.Errorf("row %d (from 0) has label %d; want a class from 0 to %d, or %d if unknown", i, label, limit-1, NoLabel)
		}
	}
	if len(classes) == 0 {
		classes = numbered("", 0, slices.Max(labels)+1)
	}
	return classes, checkClasses(labels, classes)
}

var errNoLabels = errors.New("no row has a label; label at least one row of each class")

// checkClasses requires labels of two classes or more.
func checkClasses(labels []int, classes []string) error {
	first := NoLabel
	for _, label := range labels {
		if first == NoLabel {
			first = label
		} else if label != NoLabel && label != first {
			return nil
		}
	}
	if first == NoLabel {
		return errNoLabels
	}
	return fmt.Errorf("all labelled rows are of a single class, %q; label rows of at least two classes", classes[first])
}
