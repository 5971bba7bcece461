package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file writes the features that matter.

const (
	featuresFile = "features.csv"
	// featuresBesideData takes its place in a data folder, where features.csv is the name of a view.
	featuresBesideData = "predictions-features.csv"
)

// featuresName returns the name for the ranked features of a fit that read the given files, from
// DATA at path.
func (c *fitCommand) featuresName(path string, inputs []string) string {
	isOutput := func(input string) bool { return sameFile(input, c.set.Paths(featuresFile)[0]) }
	if sameFile(path, c.out) || slices.ContainsFunc(inputs, isOutput) {
		return featuresBesideData
	}
	return featuresFile
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// writeFeatures writes features.csv.
func writeFeatures(w io.Writer, r *engine.Ranking, classes []string) error {
	text := csvout.Header("class", "view", "feature", "reads", "direction", "importance", "folds", "of_folds")
	for _, f := range r.Features {
		for _, cell := range []string{classes[f.Class], f.View, f.Name, f.Reads} {
			text = append(csvout.AppendText(text, cell), ',')
		}
		text = fmt.Appendf(text, "%d,%.6f,%d,%d\n", f.Direction, f.Importance, f.Folds, r.Folds)
	}
	_, err := w.Write(text)
	return err
}
