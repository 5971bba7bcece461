package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// The text of inspect lists at most this many of each. The JSON has them all.
const (
	inspectedFeatures = 4
	inspectedPatterns = 12
	inspectedClasses  = 40
)

// inspection is what inspect reports.
type inspection struct {
	Rows       int                `json:"rows"`
	Classes    int                `json:"classes"`
	Views      []inspectedView    `json:"views"`
	Patterns   []inspectedPattern `json:"patterns"`
	Labels     []inspectedClass   `json:"labels"`
	Unlabelled int                `json:"unlabelled"`
	ID         string             `json:"id,omitempty"`
	Subjects   int                `json:"subjects,omitempty"`
	Batches    int                `json:"batches,omitempty"`
	Files      []string           `json:"files"`
	Warnings   []string           `json:"warnings"`
}

type inspectedView struct {
	Name         string   `json:"name"`
	Features     int      `json:"features"`
	Present      int      `json:"present"`
	MissingCells int      `json:"missing_cells"` // in rows that have the view
	FeatureNames []string `json:"feature_names"`

	Categories []dataset.Category `json:"categories,omitempty"`
	Sparse     bool               `json:"sparse,omitempty"`
}

// inspectedPattern counts the rows that lack exactly these views.
type inspectedPattern struct {
	Missing []string `json:"missing"`
	Rows    int      `json:"rows"`
}

type inspectedClass struct {
	Class string `json:"class"`
	Rows  int    `json:"rows"`
}

func newInspectCommand() *cobra.Command {
	var (
		data   dataFlags
		memory memoryFlag
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "inspect DATA",
		Short: "Show how a data set is read, before a long run",
		Long: `Read DATA as fit would, and show its views, which rows lack which views, the
labels per class, and every decision that was taken about the files.

DATA is a folder with a file per view and labels.csv, one table, a workbook, or
a .mat or .npz file. Leave it out to name the files with --view and --labels.`,
		Example: `  ssimv-bench inspect data/
  ssimv-bench inspect study.csv --view clinical=age:bmi --view 'genes=gene_*' --labels diagnosis
  ssimv-bench inspect sports.mat --mask 'miss30{2}' --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := cmp.Or(args...)
			opts, err := data.optionsAt(path)
			if err != nil {
				return err
			}
			opts.MaxBytes, opts.Sparse = int64(memory.limit()), true
			d, err := dataset.Load(cmd.Context(), path, opts)
			if err != nil {
				return err
			}
			found := inspectData(d)
			printWarnings(cmd.ErrOrStderr(), found.Warnings...)
			if asJSON {
				return writeJSON(cmd.OutOrStdout(), found)
			}
			return found.write(cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	memory.registerForReading(cmd)
	data.register(cmd)
	data.addGroupFlags(cmd)
	return cmd
}

func inspectData(d *dataset.Data) inspection {
	in := inspection{
		Rows: d.Rows(), Classes: len(d.Classes), Unlabelled: d.Rows(), ID: d.IDName, Files: d.Files,
		Labels: []inspectedClass{}, Warnings: append([]string{}, d.Warnings...),
	}
	in.Subjects, in.Batches = countKnown(d.Subjects), countKnown(d.Batches)
	presence := d.Presence()
	for v, view := range d.Views {
		in.Views = append(in.Views, inspectedView{
			Name: view.Name, Features: len(view.Features), Present: presence.Present[v], MissingCells: view.StrayCells(),
			FeatureNames: view.Features, Categories: view.Categories, Sparse: view.Sparse != nil,
		})
	}
	for _, p := range presence.Patterns {
		pattern := inspectedPattern{Missing: []string{}, Rows: p.Rows}
		for _, v := range p.Missing {
			pattern.Missing = append(pattern.Missing, d.Views[v].Name)
		}
		in.Patterns = append(in.Patterns, pattern)
	}
	for _, name := range d.Classes {
		in.Labels = append(in.Labels, inspectedClass{Class: name})
	}
	for _, c := range d.Labels {
		if c >= 0 {
			in.Labels[c].Rows++
			in.Unlabelled--
		}
	}
	in.warnOfObstacles(d)
	return in
}

// countKnown returns how many different groups there are, besides the unknown one.
func countKnown(groups []string) int {
	known := map[string]bool{}
	for _, group := range groups {
		known[group] = true
	}
	delete(known, "")
	return len(known)
}

// warnOfObstacles adds what would stop or weaken a fit.
func (in *inspection) warnOfObstacles(d *dataset.Data) {
	switch {
	case d.Labels == nil:
		in.Warnings = append(in.Warnings, "no labels: "+d.LabelHint)
	case in.Classes < 2:
		in.Warnings = append(in.Warnings, fmt.Sprintf("a fit needs labelled rows in at least two classes, and the labels have %d", in.Classes))
	}
	for _, v := range in.Views {
		if v.Present == 0 {
			in.Warnings = append(in.Warnings, fmt.Sprintf("no row has the view %q", v.Name))
		}
	}
	for _, p := range in.Patterns {
		if len(p.Missing) == len(in.Views) {
			in.Warnings = append(in.Warnings, fmt.Sprintf("rows with no view at all get no prediction (%d)", p.Rows))
		}
	}
}

func (in inspection) write(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "rows\t%d\nlabelled\t%d\nclasses\t%d\n", in.Rows, in.Rows-in.Unlabelled, in.Classes)
	if in.ID != "" {
		fmt.Fprintf(w, "id\t%s\n", inspectedNames(in.ID))
	}
	if in.Subjects > 0 {
		fmt.Fprintf(w, "subjects\t%d\n", in.Subjects)
	}
	if in.Batches > 0 {
		fmt.Fprintf(w, "batches\t%d\n", in.Batches)
	}
	fmt.Fprint(w, "\nview\tfeatures\tpresent\tmissing cells\tfirst features\n")
	for _, v := range in.Views {
		first := v.FeatureNames[:min(v.Features, inspectedFeatures)]
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%s\n", inspectedNames(v.Name), v.Features, v.Present, v.MissingCells, inspectedNames(first...))
	}
	fmt.Fprint(w, "\nmissing views\trows\n")
	for _, p := range in.Patterns[:min(len(in.Patterns), inspectedPatterns)] {
		fmt.Fprintf(w, "%s\t%d\n", cmp.Or(inspectedNames(p.Missing...), "(none)"), p.Rows)
	}
	if more := len(in.Patterns) - inspectedPatterns; more > 0 {
		fmt.Fprintf(w, "and %d more, which --json lists\n", more)
	}
	fmt.Fprint(w, "\nclass\trows\n")
	for _, c := range in.Labels[:min(in.Classes, inspectedClasses)] {
		fmt.Fprintf(w, "%s\t%d\n", inspectedNames(c.Class), c.Rows)
	}
	fmt.Fprintf(w, "(unknown)\t%d\n", in.Unlabelled)
	if more := in.Classes - inspectedClasses; more > 0 {
		fmt.Fprintf(w, "and %d more, which --json lists\n", more)
	}
	return w.Flush()
}

// inspectedNames joins names, quoting any that would disturb a terminal.
func inspectedNames(names ...string) string {
	names = slices.Clone(names)
	for i, name := range names {
		if printable(name) != name || strings.ContainsAny(name, "\t\n") {
			names[i] = strconv.Quote(name)
		}
	}
	return strings.Join(names, ", ")
}
