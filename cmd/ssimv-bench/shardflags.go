package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
)

// shardFlags say where the journal and results of eval or tune go. Shards share
// a folder, so only a whole run or merge takes it over to publish results.
type shardFlags struct {
	out   string
	shard journal.Shard
	quiet bool

	set *output.Set // nil for one shard of several
}

// findings are what eval, tune and merge make of a study's trials.
type findings interface {
	// FileNames lists what Write adds to a set.
	FileNames() []string
	Write(*output.Set) error
	// Headline is the text for standard output.
	Headline() string
}

func (f *shardFlags) register(cmd *cobra.Command) {
	f.shard = journal.Whole
	addOutFlag(cmd, &f.out, "the folder `DIR` for the journal and the results")
	cmd.Flags().Var(&f.shard, "shard", "run only part I, from 1, of N, for merge to join")
	addQuietFlag(cmd, &f.quiet)
}

// open checks that the named results could be written. Call close when done.
func (f *shardFlags) open(results []string) (err error) {
	if f.shard != journal.Whole {
		if err := makeSharedFolder(f.out); err != nil {
			return err
		}
	} else if f.set, err = output.Open(f.out); err != nil {
		return err
	}
	return f.protect(results)
}

// makeSharedFolder makes the folder of shards, none of which may take it over.
func makeSharedFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot write to the folder %s: %w", dir, err)
	}
	return nil
}

// protect refuses a journal or results that would replace one of the inputs.
func (f *shardFlags) protect(results []string, inputs ...string) error {
	err := output.CheckFile(f.journalPath(), inputs...)
	if f.set == nil {
		return err
	}
	f.set.Protect(inputs...)
	return cmp.Or(err, f.set.Check(results...))
}

func (f *shardFlags) close() {
	if f.set != nil {
		f.set.Close()
	}
}

func (f *shardFlags) journalPath() string { return filepath.Join(f.out, f.shard.FileName()) }

// buildName names the program and its kernels, since other builds may round differently.
func buildName() string {
	return fmt.Sprintf("ssimv-bench %s (%s, %s)", programVersion(), runtime.GOARCH, blas.Backend())
}

// openJournal starts or resumes the journal, whose trials are of type T, of a
// study that S describes.
func openJournal[T, S any](f *shardFlags, command string, study S, stderr io.Writer) (*journal.Journal[T], error) {
	header, err := journal.NewHeader(command, f.shard, buildName(), study)
	if err != nil {
		return nil, err
	}
	j, err := journal.Open[T](f.out, header)
	if err != nil {
		return nil, err
	}
	if printWarnings(stderr, j.Warnings...); len(j.Done) > 0 && !f.quiet {
		fmt.Fprintf(stderr, "resuming: %s has %d finished trials\n", printable(f.journalPath()), len(j.Done))
	}
	return j, nil
}

// conclude publishes the findings of a whole study, or says that a shard is done.
func (f *shardFlags) conclude(ctx context.Context, stdout io.Writer, find func() (findings, error)) error {
	if f.quiet {
		stdout = io.Discard
	}
	if f.set == nil {
		_, err := io.WriteString(stdout, finishedShard(f.shard, f.out))
		return err
	}
	found, err := find()
	if err != nil {
		return err
	}
	if err := cmp.Or(found.Write(f.set), ctx.Err()); err != nil {
		return err
	}
	if err := f.set.Commit(); err != nil {
		return err
	}
	_, err = io.WriteString(stdout, found.Headline()+wroteTo(f.out, found.FileNames()))
	return err
}

func finishedShard(shard journal.Shard, dir string) string {
	return fmt.Sprintf("Finished shard %v. When all have finished, run: ssimv-bench merge %s\n", shard, printable(dir))
}

func wroteTo(dir string, names []string) string {
	return fmt.Sprintf("Wrote to %s: %s\n", printable(dir), strings.Join(names, ", "))
}
