package source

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

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/parquetfile"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

// This file sorts the files of a folder into views, labels and the rest.

func (f *finder) openFolder(ctx context.Context, dir string) error {
	inside := func(name string) string {
		if path := filepath.Join(dir, name); name != "" && isSource(path) {
			return path
		}
		return name
	}
	f.recallSources(func(name string) bool { return isSource(filepath.Join(dir, name)) })
	views, labels := slices.Clone(f.Options.Views), inside(f.Options.Labels)
	for i := range views {
		views[i].From = inside(views[i].From)
	}
	found, err := f.listFolder(ctx, dir, labels)
	if err != nil {
		return err
	}
	f.separateTargets(ctx, dir, &found, labels == "" && len(found.labels) == 0 && f.Options.LabelColumn == "")
	if labels == "" && len(found.labels) > 1 && !f.Options.IgnoreLabels {
		return fmt.Errorf("%s has several labels files (%s); choose one with --labels", dir, message.List(found.labels))
	}
	if labels == "" && len(found.labels) > 0 {
		labels = filepath.Join(dir, found.labels[0])
	}
	if kind, _ := spreadAt(dir); slices.Equal(found.views, []string{itself}) && kind.Traits().Holds.IsTable() &&
		!slices.ContainsFunc(views, func(v request.View) bool { return isSource(v.From) }) {
		found.warnOfSkipped(dir, f.Log)
		return f.openOneTable(ctx, request.View{From: dir}, labels)
	}
	if len(views) == 0 {
		if len(found.views) == 0 {
			return found.noViews(dir)
		}
		for _, name := range found.views {
			views = append(views, request.View{Name: f.Like.NameOf(name), From: filepath.Join(dir, name)})
		}
		found.warnOfSkipped(dir, f.Log)
	}
	f.LabelHint = fmt.Sprintf("%s has no labels.csv, and no view has a column named class, label or target; add the file, or give --labels or --label-column", dir)
	return f.openFiles(ctx, views, labels)
}

// unreadEnding matches more endings of files that may hold a view, in a format that is not read.
var unreadEnding = regexp.MustCompile(`^\.(dat|data|zip|7z|tar|tgz|bz2|xz|zst)$`)

// separateTargets takes files such as y.csv out of the views, and makes them
// the labels if those are wanted. A file that the options name is left alone.
func (f *finder) separateTargets(ctx context.Context, dir string, found *folder, wanted bool) {
	found.views = slices.DeleteFunc(found.views, func(name string) bool {
		stem, _ := splitName(name)
		named := slices.ContainsFunc(f.Options.Views, func(v request.View) bool { return filepath.Base(v.From) == name })
		if named || filename.RoleOf(stem) != filename.Target || !f.looksLikeLabels(ctx, filepath.Join(dir, name)) {
			return false
		}
		if !wanted {
			found.skipped = append(found.skipped, name)
		} else if found.labels = append(found.labels, name); !f.Options.IgnoreLabels {
			f.Log.Warn("the labels were read from %s", filepath.Join(dir, name))
		}
		return true
	})
}

// looksLikeLabels reports whether a file starts with one column of texts or
// whole numbers, besides any ids. An error is reported when it is opened for use.
func (f *finder) looksLikeLabels(ctx context.Context, path string) bool {
	if !isRegular(path) {
		return false
	}
	_, ending := splitName(path)
	if !traitsOf(ending).Holds.IsTable() && ending != ".npy" {
		return false
	}
	if ending == ".npy" {
		a, err := f.files.openArray(ctx, path)
		if err != nil || !a.IsNumeric() || a.Cols > 1 {
			return err == nil && !a.IsNumeric()
		}
		first := make([]float64, min(a.Rows, table.SureCounting))
		return a.ReadRows(ctx, first, 0, len(first), false) == nil && !slices.ContainsFunc(first, func(x float64) bool { return math.Floor(x) < x })
	}
	s, err := f.openLabelTable(ctx, path)
	if err != nil {
		return false
	}
	return (s.Width == 1 || s.Width == 2 && f.startsWithID(s)) && !spelling.HasFractions(s.Column(s.Width-1))
}

// startsWithID reports whether the first column of s is an index or is named as an id.
func (f *finder) startsWithID(s *Table) bool {
	name, cells := s.Name(0), s.Column(0)
	named := table.IsIDName(name) || table.MayBeIDName(name) && !spelling.HasFractions(cells)
	guessed := (strings.EqualFold(name, "id") || named && table.Distinct(cells)) && s.Find(f.Options.LabelColumn) != 0
	return s.StartsWithIndex() || guessed || name == f.Options.ID
}

// folder holds file names by their use. skipped has those that could hold data.
type folder struct{ views, labels, skipped []string }

// itself stands for the folder in the list of its views, if its own files are the parts of one
// view.
const itself = "."

func (found folder) warnOfSkipped(dir string, log *message.Log) {
	if len(found.skipped) > 0 {
		log.Warn("%s: not read as views: %s; to use one, name every view with --view", dir, message.List(found.skipped))
	}
}

// ownParts returns the names in dir that make up one view together, unless the earlier data had a view in each.
func (f *finder) ownParts(dir string) map[string]bool {
	_, members := spreadAt(dir)
	names := map[string]bool{}
	for _, path := range members {
		if stem, _ := splitName(path); f.Like.View(stem, false) != nil {
			return nil
		}
		inside, _ := filepath.Rel(dir, path) // it was joined to the folder
		name, _, _ := strings.Cut(inside, string(filepath.Separator))
		names[name], names[name+".gz"] = true, true
	}
	return names
}

// listFolder sorts the files in dir, leaving out the one that is known to hold the labels.
func (f *finder) listFolder(ctx context.Context, dir, labels string) (found folder, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return found, err
	}
	labelsInfo, _ := stat(labels) // an error is reported when the file is opened
	var stems, plain, lastResorts []string
	for _, e := range entries {
		if stem, ending := splitName(e.Name()); !e.IsDir() {
			if stems = append(stems, stem); traitsOf(ending).Plain && ending != ".txt" {
				plain = append(plain, stem)
			}
		}
	}
	parts := f.ownParts(dir)
	if len(parts) > 0 {
		found.views = []string{itself}
	}
	hasLabels := slices.ContainsFunc(plain, func(stem string) bool { return filename.RoleOf(stem) == filename.Labels })
	for _, e := range entries {
		name, path := e.Name(), filepath.Join(dir, e.Name())
		stem, ending := splitName(name)
		role, kind := filename.RoleOf(stem), traitsOf(ending)
		isParquet := slices.Contains(parquetfile.Format{}.Traits().Endings, ending)
		info, err := os.Stat(path)
		spread, _ := spreadAt(path)
		if spread != nil {
			kind = spread.Traits()
		}
		switch {
		case parts[name]:
		case name[0] == '.' || strings.HasPrefix(name, "~$"): // hidden, or Excel's lock
		case err == nil && labelsInfo != nil && os.SameFile(info, labelsInfo):
		case err == nil && info.IsDir() && spread == nil && !isParquet:
		case kind.Holds == 0:
			if unreadEnding.MatchString(ending) || notRead(name, ending) != nil && !strings.HasPrefix(ending, ".json") {
				found.skipped = append(found.skipped, name)
			}
		case !kind.Plain && (slices.Contains(plain, stem) || role == filename.Labels && hasLabels):
			found.skipped = append(found.skipped, name) // the same table in another format
		case role == filename.Labels && (kind.Holds.IsTable() || ending == ".npy"):
			found.labels = append(found.labels, name)
		case role == filename.Other, role == filename.Labels, filename.IsCopy(stem, stems), encodedLabels.MatchString(strings.ToLower(stem)),
			kind.Holds == format.Variables && f.holdsVariables(ctx, path), isParquet && spread == nil && !isRegular(path):
			found.skipped = append(found.skipped, name)
		case kind.Holds == format.Sheets && f.whyNotOneSheet(ctx, path) != "":
			found.skipped = append(found.skipped, name+" ("+f.whyNotOneSheet(ctx, path)+")")
		case ending == ".txt", spread != nil && !f.mayHaveRead(stem, kind.Holds):
			lastResorts = append(lastResorts, name)
		default:
			found.views = append(found.views, name)
		}
	}
	if len(found.views) == 0 {
		found.views = lastResorts
	} else {
		found.skipped = append(found.skipped, lastResorts...)
	}
	slices.SortFunc(found.views, func(a, b string) int {
		stemA, _ := splitName(a)
		stemB, _ := splitName(b)
		return cmp.Or(naturalOrder(stemA, stemB), cmp.Compare(a, b))
	})
	return found, nil
}

// holdsVariables reports whether a file is a whole data set.
func (f *finder) holdsVariables(ctx context.Context, path string) bool {
	kind, err := f.files.formatOf(ctx, path)
	return err == nil && kind.Traits().Holds == format.Variables
}

// whyNotOneSheet says why a workbook is not one table, or returns "".
func (f *finder) whyNotOneSheet(ctx context.Context, path string) string {
	if !isRegular(path) {
		return "it is not a regular file"
	}
	var sheets []string
	b, err := f.files.openBook(ctx, path)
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

func (found folder) noViews(dir string) error {
	const none = "%s has no .csv, .tsv or .npy file, or other table or matrix, to read as a view"
	for _, name := range found.skipped {
		_, ending := splitName(name)
		if err := notRead(name, ending); err != nil {
			return fmt.Errorf(none+": %w", dir, err)
		}
	}
	if len(found.skipped) == 0 {
		return fmt.Errorf(none, dir)
	}
	return fmt.Errorf(none+", only %s; give a workbook, .mat or .npz file itself, or name files with --view", dir, message.List(found.skipped))
}
