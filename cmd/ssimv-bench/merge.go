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
	var join bool
	cmd := &cobra.Command{
		Use:   "merge DIR|JOURNAL...",
		Short: "Join the shards of eval, tune or predict",
		Long: `Read what eval, tune or predict wrote with --shard, and write the results
that one run would have. It needs no data. If a shard is missing, unfinished or
of another job, merge names it and writes nothing.

With --join, each DIR is a finished study of eval, and all are of the same data
and splits but of different methods. merge then compares all their methods.`,
		Example: `  ssimv-bench merge study
  ssimv-bench merge from-laptop from-cluster --out study
  ssimv-bench merge --join ours comparators --out both`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if join {
				return joinStudies(cmd, paths, &results)
			}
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
	cmd.Flags().BoolVar(&join, "join", false, "compare the methods of several studies of eval; the first method of the first is tested against the others")
	addQuietFlag(cmd, &results.quiet)
	return cmd
}

func mergeTrials(group *journal.Group, stderr io.Writer) (findings, error) {
	switch group.Command {
	case "eval":
		return evalReport(group, stderr)
	case "tune":
		trials, err := journal.Trials[tune.Trial](group)
		if err != nil {
			return nil, err
		}
		return selectTrial(trials, stderr)
	}
	return nil, fmt.Errorf("the journals are of the command %q, which this version cannot merge", group.Command)
}

func evalReport(group *journal.Group, stderr io.Writer) (*study.Report, error) {
	var plan study.Plan
	outcomes, err := journal.Trials[study.Outcome](group)
	if err := cmp.Or(err, json.Unmarshal(group.Study, &plan)); err != nil {
		return nil, err
	}
	printWarnings(stderr, plan.Warnings()...)
	return study.NewReport(&plan, outcomes)
}
