package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/demodata"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// The demo keeps this share of the labels, and takes a view from this share of the rows.
const (
	demoLabelled = 0.1
	demoMissing  = 0.5
)

func newDemoCommand() *cobra.Command {
	var (
		opts engine.Options
		save string
	)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Classify a built-in data set with most labels hidden",
		Long: `Hide 90% of the labels of a real data set, take one of three views from half of
its rows, fit, and print the accuracy on the hidden labels and the time.

Data: ` + demodata.Credit + ".",
		Example: `  ssimv-bench demo
  ssimv-bench demo --save data && ssimv-bench fit data --out results`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			d, err := demodata.Load()
			if err != nil {
				return err
			}
			truth, err := hideForDemo(d, opts.Seed)
			if err != nil {
				return err
			}
			if save != "" {
				if err := saveDemo(cmd.Context(), save, d); err != nil {
					return err
				}
			}
			if err := runDemo(cmd.Context(), cmd.OutOrStdout(), d, truth, opts); err != nil || save == "" {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "\nSaved the data, with its gaps, in %s. Next: ssimv-bench fit %[1]s --out results\n", printable(save))
			return err
		},
	}
	cmd.Flags().StringVar(&save, "save", "", "also write the data, with its gaps, to the folder `DIR`, ready for fit")
	cmd.Flags().Uint64Var(&opts.Seed, "seed", 0, "the seed `N` that picks what to hide")
	return cmd
}

// hideForDemo takes labels and views out of d, as eval would, and returns the true labels.
func hideForDemo(d *dataset.Data, seed uint64) (truth []int, err error) {
	whole := bench.Data{Labels: d.Labels}
	for _, v := range d.Views {
		whole.Views = append(whole.Views, v.X)
	}
	split, err := whole.Hide(bench.Condition{Labelled: demoLabelled, Missing: demoMissing}, seed)
	if err != nil {
		return nil, err
	}
	for v, x := range split.Views {
		d.Views[v].X = mat.DenseCopyOf(x)
	}
	d.Labels = split.Labels
	return whole.Labels, nil
}

func runDemo(ctx context.Context, w io.Writer, d *dataset.Data, truth []int, opts engine.Options) error {
	views, started := engineViews(d, &opts), time.Now()
	result, err := engine.Fit(ctx, views, d.Labels, opts)
	if err != nil {
		return err
	}
	elapsed, right := time.Since(started), 0
	for i, known := range d.Labels {
		if known == engine.NoLabel && result.Labels[i] == truth[i] {
			right++
		}
	}
	s := newSummary(d, opts)
	s.add(result, nil)
	hidden := s.Rows - s.Labelled
	fmt.Fprintf(w, "%s\n%d rows; %d keep their label, and %.0f%% lose one of %d views.\n\n", demodata.Credit, s.Rows, s.Labelled, 100*demoMissing, len(views))
	if err := s.printBases(w); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "\naccuracy  %.4f (%d of %d hidden labels)\ntime      %.3f s\n", float64(right)/float64(hidden), right, hidden, elapsed.Seconds())
	return err
}

// saveDemo writes d to dir. It refuses to change a file, which may be the user's data.
func saveDemo(ctx context.Context, dir string, d *dataset.Data) error {
	set, err := output.Open(dir)
	if err != nil {
		return err
	}
	defer set.Close()
	err = writeData(ctx, "", d, 0, func(name string, write func(io.Writer) error) error {
		var text bytes.Buffer
		path, err := filepath.Join(dir, name), write(&text)
		if old, unread := os.ReadFile(path); !os.IsNotExist(unread) && !bytes.Equal(old, text.Bytes()) {
			return cmp.Or(err, fmt.Errorf("%s exists with other contents; give --save a new folder", path))
		}
		return set.Write(name, write)
	})
	if err != nil {
		return err
	}
	return set.Commit()
}
