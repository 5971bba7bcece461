// Package tenx reads the folder in which 10x Genomics' Cell Ranger saves a
// feature-barcode matrix: matrix.mtx, with a row per feature and a column per
// cell, barcodes.tsv, and features.tsv, genes.tsv or peaks.bed. Each may end in
// .gz, and all may share a prefix, as in the archives of GEO.
package tenx

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/sparsetext"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Format is the format of such a folder. Each type of feature is a view.
type Format struct{}

func (Format) Traits() format.Traits {
	return format.Traits{Endings: []string{".mtx"}, Holds: format.Matrices}
}

func (Format) Recognises(_ context.Context, f *format.File) bool { return findSets(f.Name()) != nil }

// Members returns the three files of a matrix, or of each matrix in a folder.
func (Format) Members(path string) (paths []string) {
	for _, s := range findSets(path) {
		paths = append(paths, s.matrix, s.barcodes, s.features)
	}
	return paths
}

// set is the files of one matrix.
type set struct{ matrix, barcodes, features string }

// findSets returns the set of a matrix file, or those in a folder. Of a matrix and its packed copy, the first counts.
func findSets(path string) (sets []set) {
	paths := []string{path}
	if entries, err := readFolder(path); err == nil {
		paths = entries
	}
	for _, matrix := range paths {
		prefix, ok := strings.CutSuffix(strings.TrimSuffix(matrix, ".gz"), "matrix.mtx")
		if !ok {
			continue
		}
		s := set{matrix, firstFile(prefix, "barcodes.tsv"), firstFile(prefix, "features.tsv", "genes.tsv", peaksFile)}
		if s.barcodes != "" && s.features != "" && !slices.ContainsFunc(sets, func(other set) bool { return other.barcodes == s.barcodes }) {
			sets = append(sets, s)
		}
	}
	return sets
}

// readFolder returns the paths of what a folder holds.
func readFolder(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		paths = append(paths, filepath.Join(dir, e.Name()))
	}
	return paths, err
}

// firstFile returns the first file that has the prefix and one of the names, packed or not, or "".
func firstFile(prefix string, names ...string) string {
	for _, name := range names {
		for _, path := range []string{prefix + name, prefix + name + ".gz"} {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				return path
			}
		}
	}
	return ""
}

func (Format) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	sets := findSets(f.Name())
	if len(sets) != 1 {
		return format.Contents{}, fmt.Errorf("it has %d 10x matrices, which are likely of different cells; give one matrix.mtx as the data, or merge them first", len(sets))
	}
	s := sets[0]
	barcodes, err := readList(ctx, f, s.barcodes, 1)
	if err != nil {
		return format.Contents{}, err
	}
	listed, err := readList(ctx, f, s.features, featureCells)
	if err != nil {
		return format.Contents{}, err
	}
	features, err := listed.features()
	if err != nil {
		return format.Contents{}, err
	}
	counts, notes, err := readCounts(ctx, f, s, len(barcodes.lines), len(features))
	if err != nil {
		return format.Contents{}, err
	}
	lines := [][]byte{[]byte("barcode")}
	for _, cells := range barcodes.lines {
		lines = append(lines, table.Joined(cells[0]))
	}
	ids := table.InMemory(lines)
	ids.Named = true
	ids.Line = func(line int) string { return fmt.Sprintf("line %d of %s", line-1, filepath.Base(s.barcodes)) }
	return format.Contents{Table: ids, Matrices: splitByType(counts, features), Notes: slices.Concat(barcodes.notes, listed.notes, notes)}, nil
}

// readCounts returns the matrix of a set in compressed rows, with a row per cell.
func readCounts(ctx context.Context, from *format.File, s set, cells, features int) (counts *array.Sparse, notes []string, err error) {
	f, err := from.Open(s.matrix)
	if err != nil {
		return nil, nil, err
	}
	contents, err := sparsetext.Market{}.Read(ctx, f)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", filepath.Base(s.matrix), err)
	}
	switch a := contents.Matrices[0]; {
	case a.Rows == features && a.Cols == cells:
		return a.Sparse, contents.Notes, nil // its compressed columns are the cells
	case a.Rows == cells && a.Cols == features: // as some other tools write it
		return a.ByRow(false), contents.Notes, nil
	default:
		return nil, nil, fmt.Errorf("%s is %d×%d, but %s has %d lines and %s has %d; they must be of one run, and have no headers",
			filepath.Base(s.matrix), a.Rows, a.Cols, filepath.Base(s.features), features, filepath.Base(s.barcodes), cells)
	}
}

// splitByType returns a matrix for each type of feature, in order of first appearance.
func splitByType(counts *array.Sparse, features []feature) (views []format.Matrix) {
	cells := len(counts.Start) - 1
	viewOf, columnOf := make([]int, len(features)), make([]int, len(features))
	for j, f := range features {
		v := slices.IndexFunc(views, func(m format.Matrix) bool { return m.View == f.kind })
		if v < 0 {
			v, views = len(views), append(views, format.Matrix{View: f.kind, Array: &array.Array{Rows: cells, RowMajor: true, Sparse: &array.Sparse{Start: []int{0}}}})
		}
		viewOf[j], columnOf[j] = v, views[v].Cols
		views[v].Features = append(views[v].Features, f.name)
		views[v].Cols++
	}
	if len(views) == 1 {
		views[0].Sparse = counts
		return views
	}
	for i := range cells {
		for k := counts.Start[i]; k < counts.Start[i+1]; k++ {
			j := counts.Index[k]
			s := views[viewOf[j]].Sparse
			s.Index, s.Values = append(s.Index, columnOf[j]), append(s.Values, counts.Values[k])
		}
		for _, m := range views {
			m.Sparse.Start = append(m.Sparse.Start, len(m.Sparse.Index))
		}
	}
	return views
}
