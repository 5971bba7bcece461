package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
)

// This file opens what a path or the options name.

// discover opens the files of the data set.
func (f *finder) discover(ctx context.Context, path string) error {
	if path == "" {
		if len(f.Options.Views) == 0 {
			return errors.New("no data: give a folder or a file, or name each view's file with --view")
		}
		f.LabelHint = "no labels file was named; give --labels FILE"
		return f.openFiles(ctx, f.Options.Views, f.Options.Labels)
	}
	info, err := stat(path)
	if err != nil {
		return err
	}
	if info.IsDir() {
		return f.openFolder(ctx, path)
	}
	if err := f.addFile(path); err != nil {
		return err
	}
	kind, err := f.files.formatOf(ctx, path)
	if err != nil {
		return err
	}
	_, sheet := splitSheet(path)
	switch holds := kind.Traits().Holds; {
	case holds == format.Variables:
		return f.openArchive(ctx, path, kind)
	case holds == format.Sheets && sheet == "":
		return f.openWorkbook(ctx, path)
	case !holds.IsTable() && len(f.Options.Views) > 0:
		return fmt.Errorf("%s holds a matrix, which --view cannot split; leave the path out to name several files with --view", path)
	}
	return f.openOneTable(ctx, request.View{From: path}, f.Options.Labels)
}

// openOneTable opens the only file of views. labels may be a file or one of its columns.
func (f *finder) openOneTable(ctx context.Context, view request.View, labels string) error {
	f.Wide = true
	f.LabelHint = fmt.Sprintf("%s has no column named class, label or target; name the column with --label-column, or a file with --labels", view.From)
	if labels != "" && !isSource(labels) && f.Options.LabelColumn == "" {
		labels, f.Options.LabelColumn = "", labels
	}
	return f.openFiles(ctx, []request.View{view}, labels)
}

// openFiles opens a file for each view, and the labels file if it is named.
func (f *finder) openFiles(ctx context.Context, views []request.View, labels string) error {
	if f.Options.Mask != "" && f.Options.Mask != request.None {
		return errors.New("--mask names a variable in a .mat or .npz file; in other files, write a missing view as a row of NaN")
	}
	for _, v := range views {
		stem, _ := splitName(v.From)
		if err := f.addFile(v.From); err != nil {
			return err
		}
		kind, err := f.files.formatOf(ctx, v.From)
		switch name := cmp.Or(v.Name, stem); {
		case err != nil:
		case kind.Traits().Holds == format.Variables:
			err = fmt.Errorf("%s holds a whole data set; give it as the data, and name its variables with --view", v.From)
		case kind.Traits().Holds.IsTable():
			err = f.openTableView(ctx, v.From, name)
		default:
			err = f.openMatrices(ctx, v, kind)
		}
		if err != nil {
			return err
		}
	}
	if labels == "" && f.Options.LabelColumn == "" {
		f.takeLIBSVMLabels()
	}
	return f.openLabels(ctx, labels)
}

func (f *finder) openLabels(ctx context.Context, path string) error {
	_, ending := splitName(path)
	switch {
	case path == "":
		return nil
	case f.Options.IgnoreLabels:
		f.glanceAtLabels(ctx, path)
		return nil
	}
	if err := f.addFile(path); err != nil {
		return err
	}
	if ending == ".npy" {
		a, err := f.files.openArray(ctx, path)
		if err == nil {
			f.LabelArray, err = newLabelArray(a, path, 0)
		}
		return err
	}
	s, err := f.openLabelTable(ctx, path)
	if err == nil {
		f.Tables = append(f.Tables, s)
	}
	return err
}

// addFile checks that path can be read more than once, and lists it.
func (f *finder) addFile(path string) error {
	info, err := stat(path)
	if err != nil {
		return err
	}
	if spread, _ := spreadAt(path); spread == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; if it is a pipe, save its contents first", path)
	}
	f.listFile(path)
	return nil
}

func (f *finder) listFile(path string) {
	file, _ := splitSheet(path)
	_, members := spreadAt(path)
	if members == nil {
		members = []string{file}
	}
	if !slices.Contains(f.Files, members[0]) {
		f.Files = append(f.Files, members...)
	}
}
