package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// maxThreads keeps a mistyped count from allocating scratch space without end.
const maxThreads = 4096

func addThreadsFlag(cmd *cobra.Command, threads *int) {
	cmd.Flags().IntVar(threads, "threads", 0, "use at most `N` threads (default: all cores)")
}

func checkThreads(threads int) error {
	if threads < 0 || threads > maxThreads {
		return usageError(fmt.Errorf("--threads is %d; give 1 to %d, or 0 for all cores", threads, maxThreads))
	}
	return nil
}

func addQuietFlag(cmd *cobra.Command, quiet *bool) {
	cmd.Flags().BoolVar(quiet, "quiet", false, "print only warnings and errors")
}

// addOutFlag adds the required flag --out.
func addOutFlag(cmd *cobra.Command, out *string, usage string) {
	cmd.Flags().StringVar(out, "out", "", usage+" (required)")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if *out == "" {
			return usageError(errors.New("give --out, " + strings.ReplaceAll(usage, "`", "")))
		}
		return nil
	}
}

// completeWith makes shells offer choices as the values of a flag.
func completeWith(cmd *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// registerExcept adds the reading flags, but for those that mean nothing to cmd.
func (f *dataFlags) registerExcept(cmd *cobra.Command, unused ...string) {
	var all cobra.Command
	all.Flags().SortFlags = false
	f.register(&all)
	all.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(unused, flag.Name) {
			cmd.Flags().AddFlag(flag)
		}
	})
}

// optionsAt returns the reading options for a DATA argument, which is empty if
// it was left out. An error is bad usage.
func (f *dataFlags) optionsAt(path string) (dataset.Options, error) {
	opts, err := f.options()
	if err == nil && path == "" && len(opts.Views) == 0 {
		err = errors.New("give DATA, or name the files with --view")
	}
	return opts, usageError(err)
}

func printWarnings(stderr io.Writer, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(stderr, "warning:", strings.ReplaceAll(printable(w), "\n", `\n`))
	}
}

// writeJSON writes value, which is whatever encoding/json takes, indented.
func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
