package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// dataFlags are the flags that say how to read DATA.
type dataFlags struct {
	opts  dataset.Options
	views []string
}

func (f *dataFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.opts
	flags.StringArrayVar(&f.views, "view", nil, "a view, as `[NAME=]SOURCE`: a file or sheet, columns of one table (a,b or 2-9 or a:d or gene_*), or a variable; repeatable")
	flags.StringVar(&o.Labels, "labels", "", "the `SOURCE` of the labels: a file or sheet, a column of one table, or a variable")
	flags.StringVar(&o.LabelColumn, "label-column", "", "the `COLUMN` that holds the labels, by name or position from 1")
	flags.StringArrayVar(&o.UnknownLabels, "unknown-label", nil, "one more `LABEL` that means unknown, besides empty, ? and NA; repeatable")
	flags.StringVar(&o.ID, "id", "", "the `COLUMN` or variable that identifies rows and joins the files, or none")
	flags.StringArrayVar(&o.Drop, "drop", nil, "`COLUMNS` that are not features, written as for --view, or VIEW=COLUMNS for one table; repeatable")
	flags.StringArrayVar(&o.Categorical, "categorical", nil, "`COLUMNS` whose values are categories although they are numbers or many, written as for --drop; repeatable")
	flags.StringArrayVar(&o.NA, "na", nil, "one more `TEXT` that means a missing number, such as -999; repeatable")
	flags.IntVar(&o.SkipRows, "skip-rows", 0, "skip `N` lines at the top of every table")
	flags.StringVar(&o.Delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab or space (default: detected)")
	flags.StringVar(&o.Encoding, "encoding", "", "the `ENCODING` of tables and of bytes in arrays, such as windows-1251 or gbk (default: detected)")
	flags.StringVar(&o.Long, "long", "", "the `COLUMNS` of a table with a row per value: SAMPLE,FEATURE,VALUE[,VIEW], or none (default: detected)")
	flags.StringVar(&o.Mask, "mask", "", "the `VARIABLE` with 1 where a row has a view, ~VARIABLE if 1 means absent, or none")
	for _, c := range []struct {
		value       *string
		name, usage string
		choices     []string
	}{
		{&o.MinusOne, "minus-one", "what the label -1 means", []string{"unknown", "class"}},
		{&o.Header, "header", "whether tables start with column names", []string{"yes", "no"}},
		{&o.Decimal, "decimal", "the decimal mark", []string{".", ","}},
		{&o.SamplesIn, "samples-in", "where a table or array has its samples", []string{"rows", "columns"}},
	} {
		flags.StringVar(c.value, c.name, "", c.usage+": `"+strings.Join(c.choices, "|")+"` (default: detected)")
		completeWith(cmd, c.name, c.choices...)
	}
}

// addGroupFlags adds the flags that name each row's subject and batch.
func (f *dataFlags) addGroupFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.opts.Subject, "subject", "", "the `COLUMN` of the labels or of a view that tells whom each row is from; never a feature")
	cmd.Flags().StringVar(&f.opts.Batch, "batch", "", "the `COLUMN` of the labels or of a view that tells which rows were measured together; never a feature")
}

// options returns what the flags say. An error is bad usage.
func (f *dataFlags) options() (dataset.Options, error) {
	opts := f.opts
	for _, view := range f.views {
		name, from, named := strings.Cut(view, "=")
		if !named || strings.ContainsAny(name, `/\`) { // a path may have = in it
			name, from = "", view
		}
		opts.Views = append(opts.Views, dataset.Source{Name: name, From: from})
	}
	return opts, opts.Validate()
}

// given describes the flags. Files are named without their folders, which differ between machines.
func (f *dataFlags) given() string {
	opts, _ := f.options() // they have been checked
	opts.Labels = filepath.Base(opts.Labels)
	for i, view := range opts.Views {
		opts.Views[i].From = filepath.Base(view.From)
	}
	return fmt.Sprint(opts)
}
