package tenx

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file reads the lists of barcodes and of features.

const (
	peaksFile = "peaks.bed"
	// mostTypes is far beyond the handful of types of feature that there are.
	mostTypes = 64
)

// list is the first few cells of each line of a file, which is read as any table without a header is.
type list struct {
	file  string
	lines [][]string
	notes []string
}

func readList(ctx context.Context, from *format.File, path string, width int) (*list, error) {
	f, err := from.Open(path)
	if err != nil {
		return nil, err
	}
	t, err := table.Open(ctx, path, table.Options{NoHeader: true, Labels: true})
	if err != nil {
		return nil, err
	}
	const lineOverhead, cellOverhead = 24, 16
	l, columns := &list{file: filepath.Base(path)}, make([]int, width)
	for j := range columns {
		columns[j] = j
	}
	var tooLarge error
	err = t.Visit(ctx, columns, func(_ int, cells []string) bool {
		l.lines = append(l.lines, slices.Clone(cells))
		tooLarge = f.Budget.Spend(int64(lineOverhead + cellOverhead*width + len(strings.Join(cells, ""))))
		return tooLarge == nil
	})
	if l.notes = t.Notes(); tooLarge != nil {
		return nil, fmt.Errorf("%s: %w", l.file, tooLarge)
	}
	return l, err
}

// feature is a row of the matrix.
type feature struct{ id, name, kind string }

// featureCells are an id and perhaps a name and a type, or else the place of a peak.
const featureCells = 3

// features returns the features that l lists.
func (l *list) features() ([]feature, error) {
	features, kinds := make([]feature, len(l.lines)), map[string]bool{}
	for j, cells := range l.lines {
		f := feature{cells[0], cmp.Or(cells[1], cells[0]), cmp.Or(cells[2], "Gene Expression")}
		if strings.HasSuffix(strings.TrimSuffix(l.file, ".gz"), peaksFile) {
			place := fmt.Sprintf("%s:%s-%s", cells[0], cells[1], cells[2])
			f = feature{place, place, "Peaks"}
		}
		if features[j], kinds[f.kind] = f, true; len(kinds) > mostTypes {
			return nil, fmt.Errorf("%s: its third column must be the type of each feature, and has more than %d values", l.file, mostTypes)
		}
	}
	return features, nameApart(features, l.file)
}

// nameApart adds its id to each feature that shares its name with another of its type.
func nameApart(features []feature, file string) error {
	type key struct{ kind, name string }
	uses, taken := map[key]int{}, map[key]bool{}
	for _, f := range features {
		uses[key{f.kind, f.name}]++
	}
	for j, f := range features {
		if uses[key{f.kind, f.name}] > 1 {
			f.name += "_" + f.id
		}
		if taken[key{f.kind, f.name}] {
			return fmt.Errorf("%s: line %d: the feature %.60q occurs twice", file, j+1, f.id)
		}
		features[j], taken[key{f.kind, f.name}] = f, true
	}
	return nil
}
