package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/parquetfile"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// noColumn is the position of a column that a table does not have.
const noColumn = -1

// source is a table and the use of its columns.
type source struct {
	*table.Table
	opts     table.Options
	viewName string // empty for the labels file
	// Whether the table was made of one with a row per value, or per feature.
	pivoted, turned bool

	id, label int
	sureID    bool       // whether the id is known and not guessed
	index     bool       // whether the id column is the unnamed index of pandas or R
	dropped   []bool     // per column
	grouped   []bool     // per column, whether it holds the subjects or the batches
	columns   []viewCols // the views that it holds

	categorical []bool              // per column, whether the options name it as categories
	tallies     map[int]*tally      // of the columns that may not be numbers
	categories  map[int]*categories // of the columns that are

	extent table.Extent
	gaps   table.Gaps
	place  []int // in a join, the row of the data set that each row is, or -1
	reader *table.Reader
	next   int // the row that reader is at, unless rows are joined
}

// viewCols lists the columns of a table that are the features of a view.
type viewCols struct {
	view    int
	columns []int
}

// reset takes their use from all columns.
func (s *source) reset() {
	s.id, s.label, s.index, s.columns, s.dropped = noColumn, noColumn, false, nil, make([]bool, s.Width)
	s.sureID, s.grouped = false, make([]bool, s.Width)
	s.categorical, s.categories = make([]bool, s.Width), map[int]*categories{}
}

func (s *source) isLabels() bool { return s.opts.Labels }

// name returns the name of column j, which is empty without a header.
func (s *source) name(j int) string {
	if s.Names == nil {
		return ""
	}
	return s.Names[j]
}

// render returns the text of a table that is not in a text file, or else nil.
func (p *plan) render(ctx context.Context, path string) (*table.Rendition, error) {
	kind, err := formatOf(path)
	switch {
	case kind == workbookFormat:
		return p.openSheet(ctx, path)
	case kind != parquetFormat:
		return nil, err
	}
	f, budget, err := p.openBinary(path)
	if err != nil {
		return nil, err
	}
	r, err := parquetfile.Open(f, budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (p *plan) openTableView(ctx context.Context, path, name string) (err error) {
	opts := p.opts.forTables()
	if !p.wide {
		opts.View = name
	}
	if opts.From, err = p.render(ctx, path); err != nil {
		return err
	}
	t, opts, err := p.openRecalled(ctx, path, opts)
	if err != nil {
		return err
	}
	s := &source{Table: t, opts: opts, viewName: name}
	if !p.wide && len(p.opts.Views) == 0 && len(t.Names) > 2 && t.Names[1] == "label" && t.Names[2] == "confidence" {
		p.warn("%s: not read as a view, since it holds predictions", path)
		p.files = slices.DeleteFunc(p.files, func(file string) bool { return file == path })
		return nil
	}
	p.sources, p.parts = append(p.sources, s), append(p.parts, part{source: s})
	return nil
}

func (p *plan) openLabelTable(ctx context.Context, path string) (_ *source, err error) {
	opts := p.opts.forTables()
	if opts.From, err = p.render(ctx, path); err != nil {
		return nil, err
	}
	opts.Labels = true
	opts.ExpectHeader = slices.ContainsFunc(p.sources, func(s *source) bool { return s.Names != nil })
	t, err := table.Open(ctx, path, opts)
	return &source{Table: t, opts: opts}, err
}

// glanceAtLabels opens labels that are to be ignored, if it can, because their
// header helps to recognise the id column of the views. If they also hold subjects
// or batches, they are read for those.
func (p *plan) glanceAtLabels(ctx context.Context, path string) {
	if !isRegular(path) {
		return
	}
	s, err := p.openLabelTable(ctx, path)
	if err != nil {
		return
	}
	if p.listFile(path); p.holdsGroups(s) {
		p.sources = append(p.sources, s)
	} else {
		p.ignored = s
	}
}

// labelSource returns the table that the labels are read from, or nil.
func (p *plan) labelSource() *source {
	for _, s := range p.sources {
		if s.label != noColumn {
			return s
		}
	}
	return nil
}

// countRows scans the tables, several at a time.
func (p *plan) countRows(ctx context.Context) error {
	errs := make([]error, len(p.sources))
	err := parallel.For(ctx, p.opts.Threads, len(p.sources), 1, func(_, i, _ int) {
		s, rowBytes := p.sources[i], 0
		for _, v := range s.columns {
			rowBytes += p.leastRowBytes(p.views[v.view])
		}
		s.extent, errs[i] = s.Count(ctx, s.id, rowBytes, p.opts.MaxBytes)
	})
	return cmp.Or(append(errs, err)...)
}

// readTable parses what s holds of rows lo to hi-1 into d, labels and groups.
func (p *plan) readTable(ctx context.Context, s *source, d *Data, labels []string, groups map[column][]string, lo, hi int) error {
	sinks, dense := make([]table.Sink, s.Width), false
	var afterwards []func()
	for _, v := range s.columns {
		x, feature := d.Views[v.view].X, 0
		if x == nil {
			continue
		}
		raw := x.RawMatrix()
		for _, j := range v.columns {
			c, first := s.categories[j], feature
			if c == nil {
				sinks[j] = table.Sink{Numbers: raw.Data[feature:], Stride: raw.Stride}
				feature++
				continue
			}
			cells := make([]string, hi-lo)
			sinks[j], feature = table.Sink{Texts: cells, Repeats: true}, feature+len(c.values)
			afterwards = append(afterwards, func() { c.spread(s.Table, cells, x, first) })
		}
		if dense = true; p.joined && len(s.place) < p.rows {
			fillNaN(ctx, raw.Data, p.opts.Threads)
		}
	}
	if s == p.idSource {
		sinks[s.id].Texts = d.IDs
	}
	if s.label != noColumn {
		sinks[s.label] = table.Sink{Texts: labels, Repeats: true}
	}
	for j, grouped := range s.grouped {
		if !grouped {
			continue
		}
		if sinks[j].Texts == nil {
			sinks[j] = table.Sink{Texts: make([]string, hi-lo), Repeats: true}
		}
		groups[column{s, j}] = sinks[j].Texts
	}
	if !dense && !s.isLabels() && s.columns != nil { // reading its sparse views has checked the rows
		for len(sinks) > 0 && sinks[len(sinks)-1].Texts == nil {
			sinks = sinks[:len(sinks)-1]
		}
		if len(sinks) == 0 {
			return nil
		}
	}
	if err := p.readRows(ctx, s, sinks, lo, hi); err != nil {
		return err
	}
	for _, do := range afterwards {
		do()
	}
	return nil
}

// readRows parses rows lo to hi-1 of the data set into sinks.
func (p *plan) readRows(ctx context.Context, s *source, sinks []table.Sink, lo, hi int) (err error) {
	if s.reader == nil {
		if s.reader, err = s.NewReader(ctx, s.gaps, p.opts.Threads); err != nil {
			return err
		}
	}
	if !p.joined {
		skipped := lo - s.next
		s.next = hi
		return s.reader.Read(skipped+hi-lo, func(i int) int { return i - skipped }, sinks)
	}
	defer s.closeReader()
	place := func(i int) int {
		if s.place[i] >= hi {
			return -1
		}
		return s.place[i] - lo
	}
	n := len(s.place)
	for n > 0 && place(n-1) < 0 {
		n--
	}
	return s.reader.Read(n, place, sinks)
}

func inOrder(i int) int { return i }

func (s *source) closeReader() {
	if s.reader != nil {
		s.reader.Close()
		s.reader = nil
	}
}

// valuesPerTask are filled or converted in about a millisecond.
const valuesPerTask = 1 << 18

func fillNaN(ctx context.Context, values []float64, threads int) {
	// A cancelled context is reported by the read that follows.
	_ = parallel.For(ctx, threads, len(values), valuesPerTask, func(_, lo, hi int) { setNaN(values[lo:hi]) })
}

func setNaN(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}
