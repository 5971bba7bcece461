package dataset

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/dataset/internal/workbook"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

// This file reads a workbook as if it were a folder, and its sheets the files.

// sheetPath matches book.xlsx[sheet], which stands for a sheet wherever a file can be named.
var sheetPath = regexp.MustCompile(`(?is)^(.+\.xls[xm])\[([^\[\]]+)\]$`)

// notesSheet matches more names of sheets that describe the others.
var notesSheet = regexp.MustCompile(`(?i)^(about|cover|contents|description|instructions|legend|(data )?dictionary)$`)

// splitSheet returns the file of a path, and the sheet if it names one.
func splitSheet(path string) (file, sheet string) {
	if m := sheetPath.FindStringSubmatch(path); m != nil {
		return m[1], m[2]
	}
	return path, ""
}

// book is an open workbook.
type book struct {
	*workbook.Book
	path   string
	sheets map[string]*table.Rendition // those read so far; nil if empty
}

func (p *plan) openBook(ctx context.Context, path string) (*book, error) {
	if b := p.books[path]; b != nil {
		return b, nil
	}
	f, budget, err := p.openBinary(path)
	if err != nil {
		return nil, err
	}
	b := &book{path: path, sheets: map[string]*table.Rendition{}}
	if b.Book, err = workbook.Open(ctx, f, budget); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if p.books == nil {
		p.books = map[string]*book{}
	}
	p.books[path] = b
	return b, nil
}

func (b *book) pathOf(sheet string) string { return b.path + "[" + sheet + "]" }

// find returns the name of a sheet as the workbook spells it, or "".
func (b *book) find(name string) string {
	for _, sheet := range slices.Concat(b.Sheets, b.Hidden) {
		if strings.EqualFold(sheet, name) {
			return sheet
		}
	}
	return ""
}

func (b *book) sheet(ctx context.Context, name string) (r *table.Rendition, err error) {
	r, read := b.sheets[name]
	if !read {
		if r, err = b.Sheet(ctx, name); err != nil {
			return nil, fmt.Errorf("%s: %w", b.pathOf(name), err)
		}
		b.sheets[name] = r
	}
	return r, nil
}

// filled returns the sheets that are shown and have cells.
func (b *book) filled(ctx context.Context) (names []string, err error) {
	for _, name := range b.Sheets {
		r, err := b.sheet(ctx, name)
		if err != nil {
			return nil, err
		}
		if r != nil {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: it is empty", b.path)
	}
	return names, nil
}

// openSheet returns the sheet that a path names, or the only one of a workbook.
func (p *plan) openSheet(ctx context.Context, path string) (*table.Rendition, error) {
	file, name := splitSheet(path)
	b, err := p.openBook(ctx, file)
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
			return nil, fmt.Errorf("%s has the sheets %s; name one, as in '%s'", file, quoted(names), b.pathOf(sheet))
		}
	}
	if sheet == "" {
		return nil, fmt.Errorf("%s has no sheet %.60q, only %s", file, name, quoted(b.Sheets))
	}
	r, err := b.sheet(ctx, sheet)
	if err == nil && r == nil {
		err = fmt.Errorf("%s: it is empty", path)
	}
	for _, note := range b.Notes {
		p.warn("%s: %s", file, note)
	}
	return r, err
}

// openWorkbook opens a workbook that is the whole data set.
func (p *plan) openWorkbook(ctx context.Context, path string) error {
	b, err := p.openBook(ctx, path)
	if err != nil {
		return err
	}
	names, err := b.filled(ctx)
	if err != nil {
		return err
	}
	isSheet := func(name string) bool { return b.find(name) != "" }
	if len(names) == 1 && len(b.Hidden) == 0 {
		return p.openOneTable(ctx, Source{From: path}, p.opts.Labels)
	}
	p.recallSources(isSheet)
	labels := p.opts.Labels
	if isSheet(labels) {
		labels = b.pathOf(b.find(labels))
	}
	var views []Source
	skipped := slices.Clone(b.Hidden)
	for _, name := range names {
		role := filename.RoleOf(strings.ReplaceAll(name, " ", ""))
		isLabels := role == filename.Labels || role == filename.Target && p.looksLikeLabels(ctx, b.pathOf(name))
		switch {
		case b.pathOf(name) == labels:
		case isLabels && labels == "" && (role == filename.Labels || p.opts.LabelColumn == ""):
			if labels = b.pathOf(name); role != filename.Labels && !p.opts.IgnoreLabels {
				p.warn("the labels were read from %s", labels)
			}
		case isLabels, role == filename.Other, notesSheet.MatchString(name):
			skipped = append(skipped, name)
		default:
			views = append(views, Source{p.like.nameOf(name), b.pathOf(name)})
		}
	}
	switch named := len(p.opts.Views) > 0; {
	case named && !slices.ContainsFunc(p.opts.Views, func(v Source) bool { return !isSheet(v.From) }):
		views = nil
		for _, v := range p.opts.Views {
			views = append(views, Source{v.Name, b.pathOf(b.find(v.From))})
		}
	case len(views) == 0, named && len(views) > 1:
		return fmt.Errorf("%s has the sheets %s; name each view's sheet with --view, or give one sheet as the data, as in '%s'", path, quoted(names), b.pathOf(names[0]))
	default:
		if len(skipped) > 0 {
			p.warn("%s: sheets not read as views: %s; to use one, name every view with --view", path, quoted(skipped))
		}
		if len(views) == 1 {
			return p.openOneTable(ctx, views[0], labels)
		}
	}
	if labels != "" && !isFile(labels) && p.opts.LabelColumn == "" {
		labels, p.opts.LabelColumn = "", labels
	}
	p.labelHint = fmt.Sprintf("%s has no sheet named labels, and no column named class, label or target; give --labels", path)
	return p.openFiles(ctx, views, labels)
}
