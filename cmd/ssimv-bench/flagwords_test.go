package main

import (
	"fmt"
	"testing"
)

func TestWarningsGetTheirFlags(t *testing.T) {
	for library, want := range map[string]string{
		`the setting "prior" fixes them`:                 `the setting "prior" (--prior) fixes them`,
		`raise the setting "rules"`:                      `raise the setting "rules" (--rules)`,
		`give the subjects option or the batches option`: `give --subject COLUMN or --batch COLUMN`,
		`set it in the setting "transforms"`:             `set it in the setting "transforms"`,
	} {
		if got := withFlags([]string{library})[0]; got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

func TestFitNamesTheFlagForASentinel(t *testing.T) {
	files := sampleFiles(300, 4)
	files["leaf.csv"] = withColumn(files["leaf.csv"], "l4", func(i int) string {
		if i%9 == 0 {
			return "-999"
		}
		return fmt.Sprint(float64(i%97) / 50)
	})
	out := t.TempDir()
	mustExit(t, exitSuccess, "confirm that with --na=-999,", "fit", writeFolder(t, files), "--out", out, "--report")
	wantText(t, readText(t, out, summaryFile), "--na=-999")
	wantText(t, readText(t, out, reportFile), "--na=-999")
}
