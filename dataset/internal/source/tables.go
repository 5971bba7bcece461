package source

import (
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file opens the tables of views and labels.

// render returns a table that is yet to be opened, with the text of its file if that is no text file.
func (f *finder) render(ctx context.Context, path string) (*Table, error) {
	kind, err := f.files.formatOf(ctx, path)
	if err != nil {
		return nil, err
	}
	s := &Table{Options: f.Options.ForTables(), Streams: kind.Traits().Streams}
	switch kind.Traits().Holds {
	case format.Sheets:
		s.Options.From, err = f.openSheet(ctx, path)
	case format.OneTable:
		var contents format.Contents
		contents, err = f.files.read(ctx, path, kind)
		s.Options.From = contents.Table
	}
	return s, err
}

func (f *finder) openTableView(ctx context.Context, path, name string) error {
	s, err := f.render(ctx, path)
	if err != nil {
		return err
	}
	if s.ViewName = name; !f.Wide {
		s.Options.View = name
	}
	if s.Table, s.Options, err = f.openRecalled(ctx, path, s.Options); err != nil {
		return err
	}
	if !f.Wide && len(f.Options.Views) == 0 && len(s.Names) > 2 && s.Names[1] == "label" && s.Names[2] == "confidence" {
		f.Log.Warn("%s: not read as a view, since it holds predictions", path)
		f.Files = slices.DeleteFunc(f.Files, func(file string) bool { return file == path })
		return nil
	}
	f.Tables, f.Parts = append(f.Tables, s), append(f.Parts, Part{Table: s})
	return nil
}

func (f *finder) openLabelTable(ctx context.Context, path string) (*Table, error) {
	s, err := f.render(ctx, path)
	if err != nil {
		return nil, err
	}
	s.Options.Labels = true
	s.Options.ExpectHeader = slices.ContainsFunc(f.Tables, func(s *Table) bool { return s.Names != nil })
	s.Table, err = table.Open(ctx, path, s.Options)
	return s, err
}

// glanceAtLabels opens labels that are to be ignored, if it can, because their
// header helps to recognise the id column of the views. If they also hold subjects
// or batches, they are read for those.
func (f *finder) glanceAtLabels(ctx context.Context, path string) {
	if spread, _ := spreadAt(path); spread == nil && !isRegular(path) {
		return
	}
	s, err := f.openLabelTable(ctx, path)
	if err != nil {
		return
	}
	if f.listFile(path); f.holdsGroups(s) {
		f.Tables = append(f.Tables, s)
	} else {
		f.Ignored = s
	}
}

// holdsGroups reports whether s has a column that the options name as subject or batch.
func (f *finder) holdsGroups(s *Table) bool {
	return s.FindGroup(f.Options.Subject, false) != table.NoColumn || s.FindGroup(f.Options.Batch, false) != table.NoColumn
}
