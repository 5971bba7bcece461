package main

import (
	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/bench"
)

// addSyntheticFlags adds the flags that gen and scale share, and returns what they set.
func addSyntheticFlags(cmd *cobra.Command) *bench.Synthetic {
	s, flags := new(bench.Synthetic), cmd.Flags()
	flags.IntVar(&s.Features, "features", 32, "`N` features in each view")
	flags.IntVar(&s.Classes, "classes", 10, "`N` classes")
	flags.Float64Var(&s.Labelled, "labelled", 0.01, "the `SHARE` of each class that keeps its label")
	flags.Float64Var(&s.Missing, "missing", 0.5, "the `SHARE` of rows that lack one view")
	return s
}
