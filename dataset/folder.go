package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/internal/filename"
)

func (p *plan) openFolder(ctx context.Context, dir string) error {
	inside := func(name string) string {
		if path := filepath.Join(dir, name); name != "" && isFile(path) {
			return path
		}
		return name
	}
	p.recallSources(func(name string) bool { return isFile(filepath.Join(dir, name)) })
	views, labels := slices.Clone(p.opts.Views), inside(p.opts.Labels)
	for i := range views {
		views[i].From = inside(views[i].From)
	}
	found, err := p.listFolder(ctx, dir, labels)
	if err != nil {
		return err
	}
	p.separateTargets(ctx, dir, &found, labels == "" && len(found.labels) == 0 && p.opts.LabelColumn == "")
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
			views = append(views, Source{p.like.nameOf(name), filepath.Join(dir, name)})
		}
		if len(found.skipped) > 0 {
			p.warn("%s: not read as views: %s; to use one, name every view with --view", dir, list(found.skipped))
		}
	}
	p.labelHint = fmt.Sprintf("%s has no labels.csv, and no view has a column named class, label or target; add the file, or give --labels or --label-column", dir)
	return p.openFiles(ctx, views, labels)
}

// unreadEnding matches more endings of files that may hold a view, in a format that is not read.
var unreadEnding = regexp.MustCompile(`^\.(dat|data|zip|7z|tar|tgz|bz2|xz|zst)$`)

// separateTargets takes files such as y.csv out of the views, and makes them
// the labels if those are wanted. A file that the options name is left alone.
func (p *plan) separateTargets(ctx context.Context, dir string, f *folder, wanted bool) {
	f.views = slices.DeleteFunc(f.views, func(name string) bool {
		stem, _ := splitName(name)
		named := slices.ContainsFunc(p.opts.Views, func(v Source) bool { return filepath.Base(v.From) == name })
		if named || filename.RoleOf(stem) != filename.Target || !p.looksLikeLabels(ctx, filepath.Join(dir, name)) {
			return false
		}
		if !wanted {
			f.skipped = append(f.skipped, name)
		} else if f.labels = append(f.labels, name); !p.opts.IgnoreLabels {
			p.warn("the labels were read from %s", filepath.Join(dir, name))
		}
		return true
	})
}

// looksLikeLabels reports whether a file starts with one column of texts or
// whole numbers, besides any ids. An error is reported when it is opened for use.
func (p *plan) looksLikeLabels(ctx context.Context, path string) bool {
	if !isRegular(path) {
		return false
	}
	_, ending := splitName(path)
	if !formats[ending].isTable() && ending != ".npy" {
		return false
	}
	if ending == ".npy" {
		a, err := p.openArray(ctx, path)
		if err != nil || !a.IsNumeric() || a.Cols > 1 {
			return err == nil && !a.IsNumeric()
		}
		first := make([]float64, min(a.Rows, sureCounting))
		return a.ReadRows(ctx, first, 0, len(first), false) == nil && !slices.ContainsFunc(first, func(x float64) bool { return math.Floor(x) < x })
	}
	s, err := p.openLabelTable(ctx, path)
	if err != nil {
		return false
	}
	s.reset()
	if s.Width == 2 && (s.hasIndex() || s.guessID(p.opts.LabelColumn, []*source{s}) == 0 || s.name(0) == p.opts.ID) {
		s.id = 0
	}
	columns := s.free(func(int) bool { return true })
	return len(columns) == 1 && !hasFractions(s.Column(columns[0]))
}

// folder holds file names by their use. skipped has those that could hold data.
type folder struct{ views, labels, skipped []string }

// listFolder sorts the files in dir, leaving out the one that is known to hold the labels.
func (p *plan) listFolder(ctx context.Context, dir, labels string) (f folder, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return f, err
	}
	labelsInfo, _ := stat(labels) // an error is reported when the file is opened
	var stems, plain, texts []string
	for _, e := range entries {
		if stem, ending := splitName(e.Name()); !e.IsDir() {
			if stems = append(stems, stem); isPlainEnding(ending) && ending != ".txt" {
				plain = append(plain, stem)
			}
		}
	}
	hasLabels := slices.ContainsFunc(plain, func(stem string) bool { return filename.RoleOf(stem) == filename.Labels })
	for _, e := range entries {
		name, path := e.Name(), filepath.Join(dir, e.Name())
		stem, ending := splitName(name)
		role, kind := filename.RoleOf(stem), formats[ending]
		info, err := os.Stat(path)
		switch {
		case name[0] == '.' || strings.HasPrefix(name, "~$"): // hidden, or Excel's lock
		case err == nil && labelsInfo != nil && os.SameFile(info, labelsInfo):
		case err == nil && info.IsDir() && kind != parquetFormat:
		case kind == unknownFormat:
			if unreadEnding.MatchString(ending) || notRead(name, ending) != nil && !strings.HasPrefix(ending, ".json") {
				f.skipped = append(f.skipped, name)
			}
		case !isPlainEnding(ending) && (slices.Contains(plain, stem) || role == filename.Labels && hasLabels):
			f.skipped = append(f.skipped, name) // the same table in another format
		case role == filename.Labels && (kind.isTable() || kind == npyFormat):
			f.labels = append(f.labels, name)
		case role == filename.Other, role == filename.Labels, filename.IsCopy(stem, stems), encodedLabels.MatchString(strings.ToLower(stem)),
			kind == matFormat, kind == npzFormat && !p.isSciPy(ctx, path), kind == parquetFormat && !isRegular(path):
			f.skipped = append(f.skipped, name)
		case kind == workbookFormat && p.whyNotOneSheet(ctx, path) != "":
			f.skipped = append(f.skipped, name+" ("+p.whyNotOneSheet(ctx, path)+")")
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

// isPlainEnding reports whether a file is one that others with its name are taken to repeat.
func isPlainEnding(ending string) bool {
	return formats[ending] == textFormat || formats[ending] == npyFormat
}

// whyNotOneSheet says why a workbook is not one table, or returns "".
func (p *plan) whyNotOneSheet(ctx context.Context, path string) string {
	if !isRegular(path) {
		return "it is not a regular file"
	}
	var sheets []string
	b, err := p.openBook(ctx, path)
	if err == nil {
		sheets, err = b.filled(ctx)
	}
	switch {
	case err != nil:
		return strings.TrimPrefix(err.Error(), path+": ")
	case len(sheets) > 1:
		return "it has several sheets"
	}
	return ""
}

func (f folder) noViews(dir string) error {
	const none = "%s has no .csv, .tsv or .npy file, or other table or matrix, to read as a view"
	for _, name := range f.skipped {
		_, ending := splitName(name)
		if err := notRead(name, ending); err != nil {
			return fmt.Errorf(none+": %w", dir, err)
		}
	}
	if len(f.skipped) == 0 {
		return fmt.Errorf(none, dir)
	}
	return fmt.Errorf(none+", only %s; give a workbook, .mat or .npz file itself, or name files with --view", dir, list(f.skipped))
}

// naturalOrder compares names by their text and then by the number that ends them: X2 before X10.
func naturalOrder(a, b string) int {
	textA, textB := strings.TrimRight(a, "0123456789"), strings.TrimRight(b, "0123456789")
	return cmp.Or(cmp.Compare(textA, textB), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}
