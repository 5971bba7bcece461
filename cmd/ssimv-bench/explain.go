package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
)

// An explainCommand holds the flags of explain.
type explainCommand struct {
	data   dataFlags
	memory memoryFlag
	row    int
	asJSON bool
	limits explain.Limits
}

// An explainedRow is what explain --row --json prints.
type explainedRow struct {
	Row   int     `json:"row"`
	ID    string  `json:"id,omitempty"`
	Class *string `json:"class"` // nil for a row with no view
	*engine.Explanation
}

func newExplainCommand() *cobra.Command {
	var c explainCommand
	cmd := &cobra.Command{
		Use:   "explain MODEL [DATA --row R]",
		Short: "Print a model's rules, or why it classifies one row as it does",
		Long: `Print the rules of the model.ssimv that fit wrote, in the names and units of
its data. With DATA and --row, show instead which views that row has, and which
rules and features speak for its class and against it.

DATA is read as in predict. The text shows what matters most, and all of a
compact model (fit --compact). The JSON is complete.`,
		Example: `  ssimv-bench explain results/model.ssimv
  ssimv-bench explain results/model.ssimv --json > rules.json
  ssimv-bench explain results/model.ssimv data --row 0`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], cmp.Or(args[1:]...)) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.row, "row", 0, "explain row `R` of DATA, counted from 0")
	flags.BoolVar(&c.asJSON, "json", false, "print everything, as JSON")
	flags.IntVar(&c.limits.Rules, "rules", 8, "show at most `N` rules per rule base or row, and of the trees, or 0 for all")
	flags.IntVar(&c.limits.Features, "features", 6, "show at most `N` features per rule or row, or 0 for all")
	flags.IntVar(&c.limits.Classes, "classes", 1, "show the functions of at most `N` classes per rule, or 0 for all")
	c.memory.registerForReading(cmd)
	c.data.registerExcept(cmd, "unknown-label", "minus-one")
	for _, limit := range []string{"rules", "features", "classes"} {
		cmd.MarkFlagsMutuallyExclusive("json", limit)
	}
	return cmd
}

func (c *explainCommand) run(cmd *cobra.Command, modelPath, path string) error {
	var reading dataset.Options
	var err error
	oneRow := cmd.Flags().Changed("row")
	switch {
	case min(c.row, c.limits.Rules, c.limits.Features, c.limits.Classes) < 0:
		err = errors.New("--row, --rules, --features and --classes cannot be negative")
	case oneRow:
		reading, err = c.data.optionsAt(path)
	case path != "" || len(c.data.views) > 0:
		err = errors.New("give --row, the row of the data to explain, counted from 0")
	}
	if err != nil {
		return usageError(err)
	}
	model, err := loadModel(modelPath)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if !oneRow && c.asJSON {
		return writePrintableJSON(out, model.Describe())
	}
	if !oneRow {
		d := model.Describe()
		if d.Compact && !cmd.Flags().Changed("rules") {
			c.limits.Rules = 0
		}
		return explain.WriteRules(out, d, c.limits)
	}
	row, err := c.explainRow(cmd.Context(), cmd.ErrOrStderr(), model, path, reading)
	if err != nil {
		return err
	}
	if c.asJSON {
		return writePrintableJSON(out, row)
	}
	return explain.WriteRow(out, model.Describe(), row.Explanation, row.Row, row.ID, c.limits)
}

// explainRow reads all the data, in batches: a fault after the row, such as views
// of unequal length, can mean that the row itself was put together wrongly.
func (c *explainCommand) explainRow(ctx context.Context, stderr io.Writer, model *engine.Model, path string, reading dataset.Options) (*explainedRow, error) {
	matcher := newViewMatcher(model, &reading)
	row, seen := &explainedRow{Row: c.row}, 0
	reading.MaxBytes = int64(c.memory.limit())
	err := dataset.StreamPart(ctx, path, reading, matcher.allRows, func(d *dataset.Data) (err error) {
		if printWarnings(stderr, d.Warnings...); seen == 0 {
			warnings, err := matcher.match(d)
			if err != nil {
				return err
			}
			printWarnings(stderr, warnings...)
		}
		at := c.row - seen
		if seen += d.Rows(); at < 0 || at >= d.Rows() {
			return nil
		}
		if row.Explanation, err = model.Explain(matcher.named(matcher.parts(d)), at); err != nil {
			return fmt.Errorf("%s does not match the model: %w", cmp.Or(path, "the data"), err)
		}
		if d.IDs != nil {
			row.ID = d.IDs[at]
		}
		if row.Label != engine.NoLabel {
			row.Class = &row.Classes[row.Label]
		}
		return nil
	})
	if err == nil && row.Explanation == nil {
		err = fmt.Errorf("%s has no row %d; its rows are numbered from 0 to %d", cmp.Or(path, "the data"), c.row, seen-1)
	}
	return row, err
}

// writePrintableJSON is writeJSON, with escapes also for the characters beyond
// ASCII's first 32 that a terminal would obey. They occur only within strings.
func writePrintableJSON(w io.Writer, value any) error {
	var text bytes.Buffer
	if err := writeJSON(&text, value); err != nil {
		return err
	}
	obeyed := func(r rune) bool { return r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
	for {
		at := bytes.IndexFunc(text.Bytes(), obeyed)
		if at < 0 {
			_, err := text.WriteTo(w)
			return err
		}
		before := text.Next(at)
		r, _, _ := text.ReadRune() // it was just found
		if _, err := fmt.Fprintf(w, `%s\u%04x`, before, r); err != nil {
			return err
		}
	}
}
