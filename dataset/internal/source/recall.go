package source

import (
	"cmp"
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/record"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file opens new data as the record of earlier data says.

// openRecalled opens a table in the recorded dialect, unless it is plainly in
// another: one in which, without help, it has a header of recorded names.
func (f *finder) openRecalled(ctx context.Context, path string, opts table.Options) (*table.Table, table.Options, error) {
	recalled := f.Like.Dialect(f.Options).ForTables()
	recalled.View, recalled.From = opts.View, opts.From
	t, err := table.Open(ctx, path, opts)
	if err == nil && t.Names == nil && f.Options.Header == "" && slices.ContainsFunc(f.Like.Tables, func(like record.Table) bool {
		return like.Names != nil && slices.Equal(like.Names, t.FirstRow())
	}) {
		recalled.Header = true // of numbers, as the labels once showed
	}
	if recalled.SameDialect(opts) || err == nil && f.Like.CountKnown(t.Names) > t.Width/2 && !t.IsLegacy() {
		return t, opts, err
	}
	t, err = table.Open(ctx, path, recalled)
	return t, recalled, err
}

// recallSources names the files, sheets or variables that were named, if all of them exist.
func (f *finder) recallSources(exists func(name string) bool) {
	if f.Options.Labels == "" && f.Like.Labels != "" && exists(f.Like.Labels) {
		f.Options.Labels = f.Like.Labels
	}
	if len(f.Options.Views) == 0 && !slices.ContainsFunc(f.Like.Sources, func(v request.View) bool { return !exists(v.From) }) {
		f.Options.Views = f.Like.Sources
	}
}

// mayHaveRead reports whether a subfolder may be read as views. With a record of earlier data,
// it may only if that data could have had those views. A model can be older than the subfolder's
// format, and then ignored the subfolder when it was fitted.
func (f *finder) mayHaveRead(name string, holds format.Kind) bool {
	if len(f.Like.Views) == 0 || f.Like.View(name, false) != nil {
		return true
	}
	return holds == format.Matrices && slices.ContainsFunc(f.Like.Views, func(v record.View) bool { return v.HasIDs })
}

// recallVariables names the variables of an archive that were named for the earlier data: its
// views, its mask and its ids.
func (f *finder) recallVariables(ar *Archive) {
	exists := func(name string) bool { _, err := ar.LookUp("", name); return err == nil }
	f.recallSources(exists)
	if mask := f.Like.Mask; mask == request.None || len(mask) > 0 && (exists(mask) || exists(mask[1:])) {
		f.Options.Mask = cmp.Or(f.Options.Mask, mask)
	}
	if f.Like.ID != "" && exists(f.Like.ID) {
		f.Options.ID = cmp.Or(f.Options.ID, f.Like.ID)
	}
}

// recallTurn turns an array so that it has the recorded number of features, and reports whether it could.
func (f *finder) recallTurn(b *Block) bool {
	like := f.Like.View(b.ViewName, f.Wide)
	if like == nil || f.Options.SamplesIn != "" || b.Rows != like.Width && b.Cols != like.Width {
		return false
	}
	b.Transpose = b.Cols != like.Width || b.Rows == b.Cols && like.Turned
	return true
}
