package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/study"
)

// joinStudies is merge --join. It writes one report of the methods of several studies.
func joinStudies(cmd *cobra.Command, paths []string, results *shardFlags) (err error) {
	if len(paths) < 2 || results.out == "" {
		return usageError(errors.New("--join needs two or more studies, and --out for the results"))
	}
	var joined *study.Report
	for _, path := range paths {
		group, err := journal.Find(path)
		if err != nil {
			return err
		}
		if group.Command != "eval" {
			return fmt.Errorf("%s is a study of %s, and --join takes only those of eval", path, group.Command)
		}
		printWarnings(cmd.ErrOrStderr(), group.Warnings...)
		report, err := evalReport(group, cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		if joined == nil {
			joined = report
		} else if err := joined.Join(report); err != nil {
			return fmt.Errorf("%s cannot be joined to the studies before it: %w", path, err)
		}
	}
	if _, err := journal.Find(results.out); err == nil {
		return fmt.Errorf("%s has a study of its own, whose results would be replaced; give another --out", results.out)
	}
	if results.set, err = output.Open(results.out); err != nil {
		return err
	}
	defer results.close()
	return results.conclude(cmd.Context(), cmd.OutOrStdout(), func() (findings, error) { return joined, nil })
}
