package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// plan is what is known of a data set before its values are read.
type plan struct {
	opts Options
	// A stream has choose, and the part that it chose.
	choose func(Shape) Part
	part   Part

	rows  int
	views []View // without values, unless they are sparse
	parts []part // one per file or variable that holds views, in their order

	sources []*source // the tables, with the labels file last
	blocks  []*block  // the arrays that are views
	ignored *source   // the labels file, if it is not to be read
	wide    bool      // whether opts.Views selects columns of one table

	like     record           // of Options.Like
	books    map[string]*book // by path
	spent    []*source        // tables as they were before they were pivoted or turned
	long     []string         // the columns by which a table was pivoted
	longHint string           // for a table that looks long but has further columns
	unturned []string         // the columns that were dropped before a table was turned

	archive *archive
	groups  [2]grouping // the subjects, then the batches

	labelArray *labelArray
	labelHint  string

	idName   string
	ids      []string // all of them, if they are known before the rows are read
	idSource *source  // otherwise the table that has them, if any
	joined   bool     // whether rows are placed by id

	files    []string
	open     []*os.File
	warnings []string
	reported map[string]bool
}

// part is a table or an array.
type part struct {
	source *source
	block  *block
}

// make finds the files, their layout and the number of rows, and admits the size.
func (p *plan) make(ctx context.Context, path string) error {
	if err := p.opts.Validate(); err != nil {
		return err
	}
	if p.opts.MaxBytes <= 0 {
		p.opts.MaxBytes = defaultMaxBytes
	}
	if err := p.recall(); err != nil {
		return err
	}
	archive, err := p.discover(ctx, path)
	if err != nil {
		return err
	}
	p.archive = archive
	p.books = nil // their sheets have been read
	if err := p.layOut(ctx); err != nil {
		return err
	}
	if err := p.findGroupArrays(archive); err != nil {
		return err
	}
	// The size of sparse views is known only once they are read, with any mask.
	early := !slices.ContainsFunc(p.views, p.mayBeSparse)
	if early {
		err = p.admit()
	} else {
		err = p.checkSize(p.rows, p.leastRowBytes(p.views...))
	}
	if err == nil && archive != nil {
		if err = p.applyMask(ctx, archive); err == nil {
			err = p.readArrayIDs(ctx, archive)
		}
		if err == nil {
			err = p.readGroupVariables(ctx, archive)
		}
	}
	if err != nil || early {
		return err
	}
	if err := p.readSparseViews(ctx); err != nil {
		return err
	}
	return p.admit()
}

// layOut sets the views and the rows.
func (p *plan) layOut(ctx context.Context) error {
	if err := p.reconsiderCommas(ctx); err != nil {
		return err
	}
	if err := p.reshape(ctx); err != nil {
		return err
	}
	earlier := slices.Clone(p.warnings)
	if err := p.survey(ctx); err != nil {
		return err
	}
	if changes := p.reconsiderHeaders(ctx); len(changes) > 0 {
		p.warnings, p.views = append(earlier, changes...), nil
		if err := p.survey(ctx); err != nil {
			return err
		}
	}
	return p.matchRows(ctx)
}

func (p *plan) survey(ctx context.Context) error {
	if err := p.assignColumns(ctx); err != nil {
		return err
	}
	return p.countRows(ctx)
}

func (p *plan) admit() error {
	shape := shapeOf(p.rows, p.views)
	if p.opts.Admit != nil {
		if err := p.opts.Admit(shape); err != nil {
			return err
		}
	}
	if !p.streams() {
		return p.checkSize(p.rows, p.rowBytes())
	}
	switch p.part = p.choose(shape); {
	case p.part.Batch < 1:
		return fmt.Errorf("a batch needs at least one row, not %d", p.part.Batch)
	case p.part.First < 0 || p.part.End > p.rows:
		return fmt.Errorf("rows %d to %d are not among the %d of the data", p.part.First, p.part.End-1, p.rows)
	}
	return p.checkSize(min(p.rows, p.part.Batch), p.rowBytes())
}

func (p *plan) streams() bool { return p.choose != nil }

func (p *plan) checkSize(rows, rowBytes int) error {
	what := fmt.Sprintf("%s: %d rows of %d features", p.files[0], rows, p.width())
	return limit.Memory(what, float64(rows)*float64(rowBytes), p.opts.MaxBytes)
}

const floatSize = 8

// width returns the features of all views.
func (p *plan) width() (n int) {
	for _, v := range p.views {
		n += len(v.Features)
	}
	return n
}

// rowBytes returns the size of a row of the dense views.
func (p *plan) rowBytes() (n int) {
	for _, v := range p.views {
		if v.Sparse == nil {
			n += floatSize * len(v.Features)
		}
	}
	return n
}

// leastRowBytes returns the size of a row of views if all that can be sparse are empty.
func (p *plan) leastRowBytes(views ...View) (n int) {
	for _, v := range views {
		switch {
		case p.streams():
		case p.mayBeSparse(v):
			n += entrySize
		default:
			n += floatSize * len(v.Features)
		}
	}
	return n
}

// addView returns the index of the new view.
func (p *plan) addView(view View) (int, error) {
	if slices.ContainsFunc(p.views, func(v View) bool { return v.Name == view.Name }) {
		return 0, fmt.Errorf("two views in %s would both be named %q; name them with --view NAME=SOURCE", list(p.files), view.Name)
	}
	p.views = append(p.views, view)
	return len(p.views) - 1, nil
}

func defaultName(feature int) string { return "x" + strconv.Itoa(feature+1) }

// read returns rows lo to hi-1, and the text of their labels if there are any.
// Unless the files are joined, lo must not be before where the last call ended.
func (p *plan) read(ctx context.Context, lo, hi int) (d *Data, labels []string, err error) {
	d = &Data{Views: slices.Clone(p.views), IDName: p.idName, Files: p.files}
	for i, v := range d.Views {
		if v.Sparse != nil {
			d.Views[i] = v.slice(lo, hi)
		} else {
			d.Views[i].X = mat.NewDense(hi-lo, len(v.Features), blas.New(hi-lo, len(v.Features)).Data)
		}
	}
	if p.ids != nil {
		d.IDs = p.ids[lo:hi]
	} else if p.idSource != nil {
		d.IDs = make([]string, hi-lo)
	}
	switch {
	case p.opts.IgnoreLabels:
	case p.labelArray != nil:
		if labels, err = p.readArrayLabels(ctx); err != nil {
			return nil, nil, err
		}
	case p.labelSource() != nil:
		labels = make([]string, hi-lo)
	default:
		d.LabelHint = p.labelHint
	}
	groups := map[column][]string{}
	for _, s := range p.sources {
		if err := p.readTable(ctx, s, d, labels, groups, lo, hi); err != nil {
			return nil, nil, err
		}
	}
	for _, b := range p.blocks {
		if d.Views[b.view].X == nil {
			continue
		}
		if err := b.read(ctx, d.Views[b.view].X, lo, p.opts); err != nil {
			return nil, nil, err
		}
	}
	if d.Subjects, err = p.gatherGroups(p.groups[0], d, lo, groups); err != nil {
		return nil, nil, err
	}
	if d.Batches, err = p.gatherGroups(p.groups[1], d, lo, groups); err != nil {
		return nil, nil, err
	}
	p.reportUnseen()
	return d, labels, nil
}

// warn has the arguments of fmt.Sprintf.
func (p *plan) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// newWarnings returns the warnings that it has not returned before.
func (p *plan) newWarnings() (fresh []string) {
	if p.reported == nil {
		p.reported = map[string]bool{}
	}
	var all []string
	for _, s := range p.sources {
		all = append(all, s.Notes()...)
	}
	for _, w := range append(all, p.warnings...) {
		if !p.reported[w] {
			p.reported[w], fresh = true, append(fresh, w)
		}
	}
	return fresh
}

func (p *plan) close() {
	for _, s := range p.sources {
		s.closeReader()
	}
	for _, f := range p.open {
		f.Close()
	}
}

// stat is os.Stat with a plainer error.
func stat(path string) (fs.FileInfo, error) {
	path, _ = splitSheet(path)
	info, err := os.Stat(path)
	if cause := errors.Unwrap(err); cause != nil {
		return nil, fmt.Errorf("%s: %w", path, cause)
	}
	return info, err
}

// listed is the most items that a message lists.
const listed = 8

// list joins the first few items for a message.
func list(items []string) string {
	if len(items) > listed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:listed], ", "), len(items)-listed)
	}
	return strings.Join(items, ", ")
}

// quoted is list for users' text.
func quoted(items []string) string {
	items = slices.Clone(items)
	for i := range min(len(items), listed) {
		items[i] = fmt.Sprintf("%.60q", items[i])
	}
	return list(items)
}
