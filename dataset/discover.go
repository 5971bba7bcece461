package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// splitName returns a file's name without its ending, and the ending in lower
// case without ".gz". A sheet has its own name, and the ending of its workbook.
func splitName(path string) (stem, ending string) {
	if file, sheet := splitSheet(path); sheet != "" {
		return norm.NFC.String(sheet), strings.ToLower(filepath.Ext(file))
	}
	stem = filepath.Base(path)
	if strings.EqualFold(filepath.Ext(stem), ".gz") {
		stem = stem[:len(stem)-len(".gz")]
	}
	ending = filepath.Ext(stem)
	return norm.NFC.String(strings.TrimSuffix(stem, ending)), strings.ToLower(ending)
}

// discover opens the files of the data set. It returns the .mat or .npz file, if that is what path is.
func (p *plan) discover(ctx context.Context, path string) (*archive, error) {
	if path == "" {
		if len(p.opts.Views) == 0 {
			return nil, errors.New("no data: give a folder or a file, or name each view's file with --view")
		}
		p.labelHint = "no labels file was named; give --labels FILE"
		return nil, p.openFiles(ctx, p.opts.Views, p.opts.Labels)
	}
	info, err := stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, p.openFolder(ctx, path)
	}
	if err := p.addFile(path); err != nil {
		return nil, err
	}
	kind, err := formatOf(path)
	switch _, sheet := splitSheet(path); {
	case err != nil:
		return nil, err
	case kind == matFormat, kind == npzFormat && !p.isSciPy(ctx, path):
		return p.openArchive(ctx, path, kind == matFormat)
	case kind == workbookFormat && sheet == "":
		return nil, p.openWorkbook(ctx, path)
	case !kind.isTable() && len(p.opts.Views) > 0:
		return nil, fmt.Errorf("%s is one view, which --view cannot split; leave the path out to name several files with --view", path)
	}
	return nil, p.openOneTable(ctx, Source{From: path}, p.opts.Labels)
}

// openOneTable opens the only file of views. labels may be a file or one of its columns.
func (p *plan) openOneTable(ctx context.Context, table Source, labels string) error {
	p.wide = true
	p.labelHint = fmt.Sprintf("%s has no column named class, label or target; name the column with --label-column, or a file with --labels", table.From)
	if labels != "" && !isFile(labels) && p.opts.LabelColumn == "" {
		labels, p.opts.LabelColumn = "", labels
	}
	return p.openFiles(ctx, []Source{table}, labels)
}

func isRegular(path string) bool {
	info, err := stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFile(path string) bool {
	info, err := stat(path)
	return err == nil && !info.IsDir()
}

// openFiles opens a file for each view, and the labels file if it is named.
func (p *plan) openFiles(ctx context.Context, views []Source, labels string) error {
	if p.opts.Mask != "" && p.opts.Mask != none {
		return errors.New("--mask names a variable in a .mat or .npz file; in other files, write a missing view as a row of NaN")
	}
	for _, v := range views {
		stem, _ := splitName(v.From)
		if err := p.addFile(v.From); err != nil {
			return err
		}
		kind, err := formatOf(v.From)
		switch name := cmp.Or(v.Name, stem); {
		case err != nil:
		case kind == matFormat:
			err = wholeDataSet(v.From)
		case kind.isTable():
			err = p.openTableView(ctx, v.From, name)
		default:
			err = p.openMatrixView(ctx, v.From, name, kind)
		}
		if err != nil {
			return err
		}
	}
	if labels == "" && p.opts.LabelColumn == "" {
		p.takeLIBSVMLabels()
	}
	return p.openLabels(ctx, labels)
}

func (p *plan) openLabels(ctx context.Context, path string) error {
	_, ending := splitName(path)
	switch {
	case path == "":
		return nil
	case p.opts.IgnoreLabels:
		p.glanceAtLabels(ctx, path)
		return nil
	}
	if err := p.addFile(path); err != nil {
		return err
	}
	if ending == ".npy" {
		a, err := p.openArray(ctx, path)
		if err == nil {
			p.labelArray, err = newLabelArray(a, path, 0)
		}
		return err
	}
	s, err := p.openLabelTable(ctx, path)
	if err == nil {
		p.sources = append(p.sources, s)
	}
	return err
}

// addFile checks that path can be read more than once, and lists it.
func (p *plan) addFile(path string) error {
	info, err := stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; if it is a pipe, save its contents first", path)
	}
	p.listFile(path)
	return nil
}

func (p *plan) listFile(path string) {
	if file, _ := splitSheet(path); !slices.Contains(p.files, file) {
		p.files = append(p.files, file)
	}
}
