package tenx

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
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

// readLines returns the cells of each line of a list that is not blank.
func readLines(ctx context.Context, from *format.File, path string) (lines [][]string, err error) {
	f, err := from.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := table.Decode(f.File, f.Budget.FileSize, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	const lineOverhead, cellOverhead = 24, 16
	s := bufio.NewScanner(text)
	for err == nil && s.Scan() {
		line := strings.TrimSpace(strings.ToValidUTF8(s.Text(), "?"))
		if line == "" {
			continue
		}
		cells := strings.Split(line, "\t")
		for j, cell := range cells {
			cells[j] = strings.Trim(cell, `" `) // R quotes them
		}
		lines = append(lines, cells)
		err = cmp.Or(ctx.Err(), f.Budget.Spend(int64(lineOverhead+cellOverhead*len(cells)+len(line))))
	}
	if err = cmp.Or(err, s.Err()); err == nil && len(lines) == 0 {
		err = errors.New("it is empty")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	return lines, nil
}

// feature is a row of the matrix.
type feature struct{ id, name, kind string }

// readFeatures reads lines of an id and perhaps a name and a type, or of the place of a peak.
func readFeatures(ctx context.Context, from *format.File, path string) ([]feature, error) {
	lines, err := readLines(ctx, from, path)
	if err != nil {
		return nil, err
	}
	features, kinds := make([]feature, len(lines)), map[string]bool{}
	for j, cells := range lines {
		cells = append(cells, "", "")
		f := feature{cells[0], cmp.Or(cells[1], cells[0]), cmp.Or(cells[2], "Gene Expression")}
		if strings.HasSuffix(strings.TrimSuffix(path, ".gz"), peaksFile) {
			place := fmt.Sprintf("%s:%s-%s", cells[0], cells[1], cells[2])
			f = feature{place, place, "Peaks"}
		}
		if features[j], kinds[f.kind] = f, true; len(kinds) > mostTypes {
			return nil, fmt.Errorf("%s: its third column must be the type of each feature, and has more than %d values", filepath.Base(path), mostTypes)
		}
	}
	return features, nameApart(features, filepath.Base(path))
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
