package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The names, without endings and in lower case, of files in a folder that are not views.
var (
	labelsName = regexp.MustCompile(`^labels?$`)
	outputName = regexp.MustCompile(`^(predictions?([^a-z].*)?|imputed([^a-z].*)?|summary|(to|next)[-_]label.*|label[-_]next)$`)
	otherName  = regexp.MustCompile(`^((.*[^a-z])?labels?([^a-z].*)?|(ground[-_]?)?truth|readme.*|licen[cs]e|notes?|meta[-_]?data|classes|masks?|requirements)$`)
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

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func (p *plan) openFolder(ctx context.Context, dir string) error {
	inside := func(name string) string {
		if path := filepath.Join(dir, name); name != "" && isFile(path) {
			return path
		}
		return name
	}
	views, labels := slices.Clone(p.opts.Views), inside(p.opts.Labels)
	for i := range views {
		views[i].From = inside(views[i].From)
	}
	found, err := listFolder(dir, labels)
	if err != nil {
		return err
	}
	if labels == "" && len(found.labels) > 1 && !p.opts.IgnoreLabels {
		return fmt.Errorf("%s has several labels files (%s); choose one with --labels", dir, list(found.labels))
	}
	if labels == "" && len(found.labels) > 0 {
		labels = filepath.Join(dir, found.labels[0])
	}
	if len(views) == 0 {
		if len(found.views) == 0 {
			return found.noViews(dir)
		}
		for _, name := range found.views {
			views = append(views, Source{From: filepath.Join(dir, name)})
		}
		if len(found.skipped) > 0 {
			p.warn("%s: not read as views: %s; to use one, name every view with --view", dir, list(found.skipped))
		}
	}
	p.labelHint = fmt.Sprintf("%s has no labels.csv, and no view has a column named class, label or target; add the file, or give --labels or --label-column", dir)
	return p.openFiles(ctx, views, labels)
}

// folder holds file names by their use. skipped has those that could hold data.
type folder struct{ views, labels, skipped []string }

// listFolder sorts the files in dir, leaving out the one that is known to hold the labels.
func listFolder(dir, labels string) (f folder, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return f, err
	}
	labelsInfo, _ := os.Stat(labels) // an error is reported when the file is opened
	var texts []string
	for _, e := range entries {
		name := e.Name()
		stem, ending := splitName(name)
		stem = strings.ToLower(stem)
		readable := slices.Contains([]string{".csv", ".tsv", ".tab", ".npy", ".txt"}, ending)
		info, err := os.Stat(filepath.Join(dir, name))
		switch {
		case name[0] == '.' || strings.HasPrefix(name, "~$"): // hidden, or Excel's lock
		case err == nil && (info.IsDir() || labelsInfo != nil && os.SameFile(info, labelsInfo)):
		case !readable:
			if isArchive(ending) || slices.Contains([]string{".xlsx", ".xls", ".ods", ".parquet", ".h5", ".dat", ".data", ".zip", ".bz2", ".xz", ".zst"}, ending) {
				f.skipped = append(f.skipped, name)
			}
		case labelsName.MatchString(stem):
			f.labels = append(f.labels, name)
		case outputName.MatchString(stem), otherName.MatchString(stem):
			f.skipped = append(f.skipped, name)
		case ending == ".txt":
			texts = append(texts, name)
		default:
			f.views = append(f.views, name)
		}
	}
	if len(f.views) == 0 {
		f.views = texts
	} else {
		f.skipped = append(f.skipped, texts...)
	}
	slices.SortFunc(f.views, func(a, b string) int {
		stemA, _ := splitName(a)
		stemB, _ := splitName(b)
		return cmp.Or(naturalOrder(stemA, stemB), cmp.Compare(a, b))
	})
	return f, nil
}

func (f folder) noViews(dir string) error {
	if len(f.skipped) == 0 {
		return fmt.Errorf("%s has no .csv, .tsv or .npy file to read as a view", dir)
	}
	return fmt.Errorf("%s has no .csv, .tsv or .npy file to read as a view, only %s; give a .mat or .npz file itself, save a workbook as CSV, or name files with --view", dir, list(f.skipped))
}

// naturalOrder compares names by their text and then by the number that ends them: X2 before X10.
func naturalOrder(a, b string) int {
	textA, textB := strings.TrimRight(a, "0123456789"), strings.TrimRight(b, "0123456789")
	return cmp.Or(cmp.Compare(textA, textB), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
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
