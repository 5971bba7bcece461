package source

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

// This file reads a workbook as if it were a folder, and its sheets the files.

// notesSheet matches more names of sheets that describe the others.
var notesSheet = regexp.MustCompile(`(?i)^(about|cover|contents|description|instructions|legend|(data )?dictionary)$`)

// openSheet returns the sheet that a path names, or the only one of a workbook.
func (f *finder) openSheet(ctx context.Context, path string) (*table.Rendition, error) {
	file, name := splitSheet(path)
	b, err := f.files.openBook(ctx, file)
	if err != nil {
		return nil, err
	}
	sheet := b.find(name)
	if name == "" {
		names, err := b.filled(ctx)
		if err != nil {
			return nil, err
		}
		if sheet = names[0]; len(names) > 1 {
			return nil, fmt.Errorf("%s has the sheets %s; name one, as in '%s'", file, message.Quoted(names), b.pathOf(sheet))
		}
	}
	if sheet == "" {
		return nil, fmt.Errorf("%s has no sheet %.60q, only %s", file, name, message.Quoted(b.shown))
	}
	r, err := b.sheet(ctx, sheet)
	if err == nil && r == nil {
		err = fmt.Errorf("%s: it is empty", path)
	}
	return r, err
}

// openWorkbook opens a workbook that is the whole data set.
func (f *finder) openWorkbook(ctx context.Context, path string) error {
	b, err := f.files.openBook(ctx, path)
	if err != nil {
		return err
	}
	names, err := b.filled(ctx)
	if err != nil {
		return err
	}
	isSheet := func(name string) bool { return b.find(name) != "" }
	if len(names) == 1 && len(b.hidden) == 0 {
		return f.openOneTable(ctx, request.View{From: path}, f.Options.Labels)
	}
	f.recallSources(isSheet)
	labels := f.Options.Labels
	if isSheet(labels) {
		labels = b.pathOf(b.find(labels))
	}
	var views []request.View
	skipped := slices.Clone(b.hidden)
	for _, name := range names {
		role := filename.RoleOf(strings.ReplaceAll(name, " ", ""))
		isLabels := role == filename.Labels || role == filename.Target && f.looksLikeLabels(ctx, b.pathOf(name))
		switch {
		case b.pathOf(name) == labels:
		case isLabels && labels == "" && (role == filename.Labels || f.Options.LabelColumn == ""):
			if labels = b.pathOf(name); role != filename.Labels && !f.Options.IgnoreLabels {
				f.Log.Warn("the labels were read from %s", labels)
			}
		case isLabels, role == filename.Other, notesSheet.MatchString(name):
			skipped = append(skipped, name)
		default:
			views = append(views, request.View{Name: f.Like.NameOf(name), From: b.pathOf(name)})
		}
	}
	switch named := len(f.Options.Views) > 0; {
	case named && !slices.ContainsFunc(f.Options.Views, func(v request.View) bool { return !isSheet(v.From) }):
		views = nil
		for _, v := range f.Options.Views {
			views = append(views, request.View{Name: v.Name, From: b.pathOf(b.find(v.From))})
		}
	case len(views) == 0, named && len(views) > 1:
		return fmt.Errorf("%s has the sheets %s; name each view's sheet with --view, or give one sheet as the data, as in '%s'", path, message.Quoted(names), b.pathOf(names[0]))
	default:
		if len(skipped) > 0 {
			f.Log.Warn("%s: sheets not read as views: %s; to use one, name every view with --view", path, message.Quoted(skipped))
		}
		if len(views) == 1 {
			return f.openOneTable(ctx, views[0], labels)
		}
	}
	if labels != "" && !isFile(labels) && f.Options.LabelColumn == "" {
		labels, f.Options.LabelColumn = "", labels
	}
	f.LabelHint = fmt.Sprintf("%s has no sheet named labels, and no column named class, label or target; give --labels", path)
	return f.openFiles(ctx, views, labels)
}
