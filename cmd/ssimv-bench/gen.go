package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// These are in a subfolder, where no reader takes them for views.
const (
	truthFile = "truth/labels.csv"
	// recipeFile says how the data was made, and marks the folder as gen's to replace.
	recipeFile = "truth/gen.json"
)

const (
	// genBatchCells bounds the memory of the rows in hand to 8 MiB.
	genBatchCells = 1 << 20
	// genGrainCells is the number of cells that a goroutine generates at a time.
	genGrainCells = 8 << 10
)

// A recipe is the flags of a run of gen.
type recipe struct {
	Rows     int     `json:"rows"`
	Views    int     `json:"views"`
	Features int     `json:"features"`
	Classes  int     `json:"classes"`
	Labelled float64 `json:"labelled"`
	Missing  float64 `json:"missing"`
	Seed     uint64  `json:"seed"`
}

// A genCommand holds the flags of gen, and the state of its one run.
type genCommand struct {
	*bench.Synthetic
	out     string
	threads int
	quiet   bool

	generator *bench.Generator
	bar       *progress.Bar
}

func newGenCommand() *cobra.Command {
	var c genCommand
	cmd := &cobra.Command{
		Use:   "gen --out DIR",
		Short: "Write a synthetic data set",
		Long: `Write a folder that fit reads: overlapping classes on a curved surface, seen
through noisy views. Every row's true class is in DIR/truth/labels.csv.

The same flags give the same files at any thread count. DIR must be new, empty,
or written by gen.`,
		Example: `  ssimv-bench gen --rows 1000000 --out million
  ssimv-bench gen --rows 2000 --labelled 1 --missing 0 --out complete`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addOutFlag(cmd, &c.out, "the folder `DIR` for the data")
	c.Synthetic = addSyntheticFlags(cmd)
	flags.IntVar(&c.Rows, "rows", 10000, "`N` rows")
	flags.IntVar(&c.Views, "views", 3, "`N` views")
	flags.Uint64Var(&c.Seed, "seed", 0, "the seed `N` of every random choice")
	addThreadsFlag(cmd, &c.threads)
	addQuietFlag(cmd, &c.quiet)
	return cmd
}

func (c *genCommand) run(cmd *cobra.Command) error {
	if err := cmp.Or(checkThreads(c.threads), usageError(c.Check())); err != nil {
		return err
	}
	set, err := output.Open(c.out)
	if err != nil {
		return err
	}
	defer set.Close()
	if err := c.claimFolder(set); err != nil {
		return err
	}
	c.bar = progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer c.bar.Stop()
	if c.generator, err = c.Generator(); err != nil {
		return err
	}
	if err := c.write(cmd.Context(), set); err != nil || c.quiet {
		return err
	}
	c.bar.Stop()
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %d rows in %d views to %s. The true labels are in %s.\n", c.Rows, c.Views, c.out, filepath.Join(c.out, truthFile))
	return err
}

func generatedView(v int) string { return "view" + strconv.Itoa(v+1) }

// claimFolder refuses a folder that may hold the user's own data. In one that gen
// wrote, it marks the old views for removal, since there may be fewer now.
func (c *genCommand) claimFolder(set *output.Set) error {
	entries, err := os.ReadDir(c.out)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") })
	if _, err := os.Stat(filepath.Join(c.out, recipeFile)); err != nil && len(entries) > 0 {
		return fmt.Errorf("%s has files that gen did not write, such as %s; give a new or empty folder", c.out, entries[0].Name())
	}
	for v := range entries {
		set.Remove(generatedView(v) + ".csv")
	}
	return set.Check(labelsFile, truthFile, recipeFile)
}

func (c *genCommand) write(ctx context.Context, set *output.Set) error {
	for v := range c.Views {
		if err := set.Write(generatedView(v)+".csv", func(w io.Writer) error { return c.writeView(ctx, w, v) }); err != nil {
			return err
		}
	}
	err := cmp.Or(
		set.Write(labelsFile, func(w io.Writer) error { return c.writeLabels(ctx, w, c.generator.Labels) }),
		set.Write(truthFile, func(w io.Writer) error { return c.writeLabels(ctx, w, c.generator.Truth) }),
		set.Write(recipeFile, func(w io.Writer) error {
			return writeJSON(w, recipe{c.Rows, c.Views, c.Features, c.Classes, c.Labelled, c.Missing, c.Seed})
		}), ctx.Err())
	if err != nil {
		return err
	}
	return set.Commit()
}

// writeView generates and writes one batch of rows at a time.
func (c *genCommand) writeView(ctx context.Context, w io.Writer, v int) error {
	columns := make([]string, c.Features)
	for j := range columns {
		columns[j] = generatedView(v) + "_" + strconv.Itoa(j+1)
	}
	_, err := w.Write(csvout.Header(columns...))
	batch := blas.New(min(c.Rows, genBatchCells/c.Features), c.Features)
	for first := 0; first < c.Rows && err == nil; first += batch.Rows {
		c.bar.Set(generatedView(v), (float64(v)+float64(first)/float64(c.Rows))/float64(c.Views))
		rows := min(batch.Rows, c.Rows-first)
		err = parallel.For(ctx, c.threads, rows, max(1, genGrainCells/c.Features), func(_, lo, hi int) {
			c.generator.Fill(blas.Rows(batch, lo, hi), v, first+lo)
		})
		err = cmp.Or(err, csvout.WriteRows(ctx, w, c.threads, rows, c.Features, func(line []byte, i int) []byte {
			for _, x := range blas.Row(batch, i) {
				line = append(appendGenerated(line, x), ',')
			}
			return line[:len(line)-1]
		}))
	}
	return err
}

// appendGenerated appends x to six decimals, far below the noise in it. It is
// several times faster than strconv for values between -9 and 9, as these are.
func appendGenerated(line []byte, x float64) []byte {
	if !(math.Abs(x) < 9) {
		return csvout.AppendNumber(line, x)
	}
	if x < 0 {
		line = append(line, '-')
	}
	n := uint32(math.Abs(x)*1e6 + 0.5)
	digit := func(place uint32) byte { return '0' + byte(n/place%10) }
	return append(line, digit(1e6), '.', digit(1e5), digit(1e4), digit(1e3), digit(100), digit(10), digit(1))
}

func (c *genCommand) writeLabels(ctx context.Context, w io.Writer, labels []int) error {
	if _, err := w.Write(csvout.Header("class")); err != nil {
		return err
	}
	return csvout.WriteRows(ctx, w, c.threads, len(labels), 1, func(line []byte, i int) []byte {
		if labels[i] == engine.NoLabel {
			return append(line, '?')
		}
		return strconv.AppendInt(append(line, 'c'), int64(labels[i]), 10)
	})
}
