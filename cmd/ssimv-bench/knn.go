package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn"
)

const float64Bytes = 8

// pointsMemory estimates the bytes of a matrix of points and of a search in it.
func pointsMemory(rows, features, k int) int64 {
	return float64Bytes*int64(rows)*int64(features) + knn.Memory(rows, features, min(k, rows))
}

type knnCommand struct {
	data        dataFlags
	memory      memoryFlag
	profile     profileFlags
	opts        knn.Options
	k           int
	method, out string
}

// knnReport is what knn prints.
type knnReport struct {
	Rows     int        `json:"rows"`
	Features int        `json:"features"`
	K        int        `json:"k"`
	Method   knn.Method `json:"method"`
	Recall   float64    `json:"recall"`
	Seconds  float64    `json:"seconds"`
	Threads  int        `json:"threads"`
	Backend  string     `json:"backend"`
}

func newKNNCommand() *cobra.Command {
	var c knnCommand
	cmd := &cobra.Command{
		Use:   "knn POINTS --out FILE",
		Short: "Find each row's nearest neighbours",
		Long: `Find the k rows nearest to each row of the table POINTS, by Euclidean distance.

FILE gets a line per row with the neighbours' row numbers, from 0, nearest first.
Standard output gets JSON with the method that ran, its recall, and the seconds
that the search alone took. vptree and exact are exact.`,
		Example: "  ssimv-bench knn points.csv --k 7 --method exact --out neighbours.csv",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addOutFlag(cmd, &c.out, "the `FILE` for the neighbours")
	flags.IntVar(&c.k, "k", 7, "find `K` neighbours of each row")
	flags.StringVar(&c.method, "method", "auto", "how to search: `auto|vptree|exact|approx`")
	completeWith(cmd, "method", "auto", "vptree", "exact", "approx")
	flags.Uint64Var(&c.opts.Seed, "seed", 0, "the seed `N` that draws samples and settles ties")
	addThreadsFlag(cmd, &c.opts.Threads)
	c.memory.register(cmd)
	c.data.registerExcept(cmd, "unknown-label", "minus-one", "label-column", "mask")
	c.profile.register(cmd)
	return cmd
}

func (c *knnCommand) run(cmd *cobra.Command, path string) error {
	reading, err := c.data.optionsAt(path)
	if err != nil {
		return err
	}
	if c.opts.Method, err = knn.ParseMethod(c.method); c.k < 1 {
		err = fmt.Errorf("--k is %d; give 1 or more", c.k)
	}
	if err := cmp.Or(usageError(err), checkThreads(c.opts.Threads)); err != nil {
		return err
	}
	if err := c.checkOutputs(path); err != nil {
		return err
	}
	reading.IgnoreLabels, reading.Threads = true, c.opts.Threads
	c.memory.guard(&reading, func(s dataset.Shape) int64 { return pointsMemory(s.Rows, s.Features[0], c.k) })
	defer c.memory.release()
	return c.profile.around(func() error {
		d, err := dataset.Load(cmd.Context(), path, reading)
		if err != nil {
			return err
		}
		printWarnings(cmd.ErrOrStderr(), d.Warnings...)
		if err := cmp.Or(checkPoints(path, d), c.checkOutputs(d.Files...)); err != nil {
			return err
		}
		report, err := c.search(cmd.Context(), d.Views[0].X.RawMatrix())
		if err != nil {
			return err
		}
		if report.K < c.k {
			printWarnings(cmd.ErrOrStderr(), fmt.Sprintf("--k is %d, but a row has only %d others", c.k, report.K))
		}
		return writeJSON(cmd.OutOrStdout(), report)
	})
}

func (c *knnCommand) checkOutputs(inputs ...string) error {
	return cmp.Or(output.CheckFile(c.out, inputs...), c.profile.check(inputs, []string{c.out}))
}

// checkPoints requires one view with no missing cell.
func checkPoints(path string, d *dataset.Data) error {
	if len(d.Views) > 1 {
		return fmt.Errorf("%s has the views %q, but knn searches one; give one file, or --view", path, viewNames(d))
	}
	v := d.Views[0]
	for i := range d.Rows() {
		if j := slices.IndexFunc(v.X.RawRowView(i), math.IsNaN); j >= 0 {
			return fmt.Errorf("%s: row %d (from 0) has no value for %q; fill it in, or leave the column out with --drop", path, i, v.Features[j])
		}
	}
	return nil
}

// search finds the neighbours and writes them.
func (c *knnCommand) search(ctx context.Context, points blas.Matrix) (report knnReport, err error) {
	started := time.Now()
	index, err := knn.Build(ctx, points, c.opts)
	if err != nil {
		return report, err
	}
	found, err := index.Graph(ctx, c.k)
	if err != nil {
		return report, err
	}
	report = knnReport{
		Rows: points.Rows, Features: points.Cols, K: found.K, Method: found.Method, Recall: found.Recall,
		Seconds: time.Since(started).Seconds(), Threads: parallel.Threads(c.opts.Threads), Backend: blas.Backend(),
	}
	return report, output.WriteFile(c.out, func(w io.Writer) error {
		return csvout.WriteRows(ctx, w, c.opts.Threads, points.Rows, found.K, func(line []byte, i int) []byte {
			for j, id := range found.IDs[i*found.K : (i+1)*found.K] {
				if j > 0 {
					line = append(line, ',')
				}
				line = strconv.AppendInt(line, int64(id), 10)
			}
			return line
		})
	})
}
