package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// splitName returns a file's name without its ending, and the ending in lower
// case without ".gz".
func splitName(path string) (stem, ending string) {
	stem = filepath.Base(path)
	if strings.EqualFold(filepath.Ext(stem), ".gz") {
		stem = stem[:len(stem)-len(".gz")]
	}
	ending = filepath.Ext(stem)
	return norm.NFC.String(strings.TrimSuffix(stem, ending)), strings.ToLower(ending)
}

func isArchive(ending string) bool { return ending == ".mat" || ending == ".npz" }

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
	switch _, ending := splitName(path); {
	case info.IsDir():
		return nil, p.openFolder(ctx, path)
	case isArchive(ending):
		return p.openArchive(ctx, path, ending)
	case ending == ".npy" && len(p.opts.Views) > 0:
		return nil, fmt.Errorf("%s is one view, which --view cannot split; leave the path out to name several files with --view", path)
	}
	p.wide = true
	p.labelHint = fmt.Sprintf("%s has no column named class, label or target; name the column with --label-column, or a file with --labels", path)
	labels := p.opts.Labels
	if labels != "" && !isFile(labels) && p.opts.LabelColumn == "" {
		labels, p.opts.LabelColumn = "", labels
	}
	return nil, p.openFiles(ctx, []Source{{From: path}}, labels)
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// openFiles opens a file for each view, and the labels file if it is named.
func (p *plan) openFiles(ctx context.Context, views []Source, labels string) error {
	if p.opts.Mask != "" && p.opts.Mask != none {
		return errors.New("--mask names a variable in a .mat or .npz file; in other files, write a missing view as a row of NaN")
	}
	for _, v := range views {
		stem, ending := splitName(v.From)
		if err := p.addFile(v.From); err != nil {
			return err
		}
		var err error
		switch name := cmp.Or(v.Name, stem); {
		case isArchive(ending):
			err = fmt.Errorf("%s holds a whole data set; give it as the data, and name its variables with --view", v.From)
		case ending == ".npy":
			err = p.openArrayView(ctx, v.From, name)
		default:
			err = p.openTableView(ctx, v.From, name)
		}
		if err != nil {
			return err
		}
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
	p.files = append(p.files, path)
	return nil
}
