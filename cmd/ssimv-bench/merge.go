package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/study"
	"github.com/ssimv-tsk/ssimv/engine/tune"
)

func newMergeCommand() *cobra.Command {
	var results shardFlags
	cmd := &cobra.Command{
		Use:   "merge DIR|JOURNAL...",
		Short: "Join the shards of eval, tune or predict",
		Long: `Read what eval, tune or predict wrote with --shard, and write the results
that one run would have. It needs no data. If a shard is missing, unfinished or
of another job, merge names it and writes nothing.`,
		Example: `  ssimv-bench merge study
  ssimv-bench merge from-laptop from-cluster --out study`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if info, err := os.Stat(paths[0]); results.out == "" && (len(paths) > 1 || err == nil && !info.IsDir()) {
				return usageError(errors.New("give --out, the folder for the results, unless the shards are in one folder"))
			}
			results.out = cmp.Or(results.out, paths[0])
			parts, err := findParts(paths)
			if err != nil {
				return err
			}
			group, err := journal.Find(paths...)
			switch {
			case len(parts) > 0 && err == nil:
				return fmt.Errorf("%s is a shard of predict, but there are journals of %s too; name the files of one job", parts[0].path(), group.Command)
			case len(parts) > 0:
				counts, err := mergeParts(cmd.Context(), parts, results.out, cmd.ErrOrStderr())
				if err == nil {
					counts.report(cmd, results.out, results.quiet)
				}
				return err
			case err != nil:
				return err
			}
			printWarnings(cmd.ErrOrStderr(), group.Warnings...)
			found, err := mergeTrials(group, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if results.set, err = output.Open(results.out); err != nil {
				return err
			}
			defer results.close()
			// The results of another study must not be replaced.
			if err := journal.CheckFolder(results.out, journal.Header{Command: group.Command, Study: group.Study}); err != nil {
				return err
			}
			return results.conclude(cmd.Context(), cmd.OutOrStdout(), func() (findings, error) { return found, nil })
		},
	}
	cmd.Flags().StringVar(&results.out, "out", "", "the folder `DIR` for the results (default: the one folder of shards)")
	addQuietFlag(cmd, &results.quiet)
	return cmd
}

func mergeTrials(group *journal.Group, stderr io.Writer) (findings, error) {
	switch group.Command {
	case "eval":
		var plan study.Plan
		outcomes, err := journal.Trials[study.Outcome](group)
		if err := cmp.Or(err, json.Unmarshal(group.Study, &plan)); err != nil {
			return nil, err
		}
		return study.NewReport(&plan, outcomes)
	case "tune":
		trials, err := journal.Trials[tune.Trial](group)
		if err != nil {
			return nil, err
		}
		return selectTrial(trials, stderr)
	}
	return nil, fmt.Errorf("the journals are of the command %q, which this version cannot merge", group.Command)
}
