package dataset

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

const (
	// sampleBatchValues, with a class counted as a feature, are read at once: 16 MiB.
	sampleBatchValues = 2 << 20
	// labelBytes are held for each row while the labels are read: a text and an index.
	labelBytes = 24
)

// A Sample is the labelled rows of a data set and some of the others. It keeps the
// files open, to read every row in batches.
type Sample struct {
	// Data has the sampled rows, in their order.
	Data *Data
	// Rows lists, ascending, which of the Total rows they are.
	Rows  []int
	Total int

	plan   *plan
	copies map[string][]string
}

// OpenSample reads what [Load] would, but keeps only the labelled rows and at most
// unlabelled of the others, which seed picks. Besides those it holds 24 bytes a row
// while it reads the labels, and what [Stream] does. A warning names the files that
// are held whole. Options.Admit gets the shape of the sample.
func OpenSample(ctx context.Context, path string, opts Options, unlabelled int, seed uint64) (*Sample, error) {
	if unlabelled < 1 {
		return nil, errors.New("a sample needs room for at least one unlabelled row")
	}
	p := &plan{opts: opts, choose: func(s Shape) Part { return Part{End: s.Rows, Batch: 1} }}
	p.opts.Admit = nil
	s := &Sample{plan: p}
	err := p.make(ctx, path)
	if err == nil {
		err = s.read(ctx, opts.Admit, unlabelled, seed)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close closes the files.
func (s *Sample) Close() { s.plan.close() }

// Stream calls each with successive batches of all the rows, without labels.
func (s *Sample) Stream(ctx context.Context, each func(*Data) error) error {
	return s.scan(ctx, func(_ int, batch *Data) error {
		s.plan.recallCopies(batch)
		batch.leaveOut(s.copies)
		return each(batch)
	})
}

func (s *Sample) read(ctx context.Context, admit func(Shape) error, unlabelled int, seed uint64) error {
	p := s.plan
	s.Total, s.Data = p.rows, &Data{Views: slices.Clone(p.views), IDName: p.idName, Files: p.files}
	if err := s.choose(ctx, unlabelled, seed); err != nil {
		return err
	}
	shape := shapeOf(len(s.Rows), p.views)
	if admit != nil {
		if err := admit(shape); err != nil {
			return err
		}
	}
	if err := p.checkSize(shape.Rows, p.rowBytes()); err != nil {
		return err
	}
	if err := s.gather(ctx); err != nil {
		return err
	}
	s.review(ctx)
	p.recallCopies(s.Data)
	s.Data.SubjectHint = p.suggestSubject(ctx)
	s.copies = p.removeCopies(s.Data)
	s.Data.Reading, s.Data.Warnings = p.record(s.copies), p.newWarnings()
	return ctx.Err()
}

// review gives the warnings of Load that the sampled rows allow, and names what is held whole.
func (s *Sample) review(ctx context.Context) {
	p := s.plan
	if at := slices.Index(s.Data.IDs, ""); at >= 0 {
		p.warn("%s: row %d of the data has no id", p.files[0], s.Rows[at]+1)
	}
	p.reviewIDs(ctx, slices.DeleteFunc(slices.Clone(s.Data.IDs), func(id string) bool { return id == "" }))
	p.rows = len(s.Rows)
	p.reviewViews(s.Data.Views)
	p.rows = s.Total
	if whole := p.heldWhole(); len(whole) > 0 {
		p.warn("%s cannot be read in batches, and stays in memory whole; text tables, Parquet and .npy files with a row per sample can", list(whole))
	}
}

// choose reads the labels, and draws the rows.
func (s *Sample) choose(ctx context.Context, unlabelled int, seed uint64) error {
	p, d := s.plan, s.Data
	if !p.opts.IgnoreLabels {
		d.LabelHint = p.labelHint
	}
	texts, err := p.readAllLabels(ctx)
	if err != nil {
		return err
	}
	var labels []int
	left := p.rows
	if texts != nil {
		d.LabelHint = ""
		if labels, d.Classes, err = p.encodeLabels(ctx, texts); err != nil {
			return err
		}
	}
	for _, label := range labels {
		if label >= 0 {
			left--
		}
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range p.rows {
		if labels == nil || labels[i] < 0 { // Knuth's selection sampling
			taken := random.IntN(left) < unlabelled
			if left--; !taken {
				continue
			}
			unlabelled--
		}
		if s.Rows = append(s.Rows, i); labels != nil {
			d.Labels = append(d.Labels, labels[i])
		}
	}
	return nil
}

// readAllLabels returns the text of each row's label, or nil if there are none. Later
// reads leave them out.
func (p *plan) readAllLabels(ctx context.Context) ([]string, error) {
	if p.opts.IgnoreLabels {
		return nil, nil
	}
	p.opts.IgnoreLabels = true
	s := p.labelSource()
	if s == nil && p.labelArray == nil {
		return nil, nil
	}
	if err := limit.Memory(p.labelPath()+": its labels", labelBytes*float64(p.rows), p.opts.MaxBytes); err != nil {
		return nil, err
	}
	if p.labelArray != nil {
		return p.readArrayLabels(ctx)
	}
	texts, sinks := make([]string, p.rows), make([]table.Sink, s.Width)
	sinks[s.label] = table.Sink{Texts: texts, Repeats: true}
	return texts, p.readRows(ctx, s, sinks, 0, p.rows)
}

// gather copies the sampled rows out of the batches.
func (s *Sample) gather(ctx context.Context) error {
	d, at := s.Data, 0
	for v, view := range d.Views {
		if view.Sparse != nil {
			d.Views[v] = view.takeSparse(s.Rows)
		} else {
			d.Views[v].X = mat.NewDense(len(s.Rows), len(view.Features), nil)
		}
	}
	return s.scan(ctx, func(first int, batch *Data) error {
		for ; at < len(s.Rows) && s.Rows[at] < first+batch.Rows(); at++ {
			i := s.Rows[at] - first
			for v, view := range batch.Views {
				if view.X != nil {
					d.Views[v].X.SetRow(at, view.X.RawRowView(i))
				}
			}
			d.IDs, d.Subjects, d.Batches = appendRow(d.IDs, batch.IDs, i), appendRow(d.Subjects, batch.Subjects, i), appendRow(d.Batches, batch.Batches, i)
		}
		return nil
	})
}

// appendRow appends a copy of from[i] to texts, unless from is nil.
func appendRow(texts, from []string, i int) []string {
	if from == nil {
		return nil
	}
	return append(texts, strings.Clone(from[i]))
}

// takeSparse returns a copy of some rows of a sparse view.
func (v View) takeSparse(rows []int) View {
	taken := newSparseRows(len(v.Features))
	for _, i := range rows {
		columns, values := v.stored(i)
		taken.columns, taken.values = append(taken.columns, columns...), append(taken.values, values...)
		taken.endRow(!v.Has(i))
	}
	return taken.view(v)
}

// scan reads the files from their start, and gives each batch with its first row.
func (s *Sample) scan(ctx context.Context, each func(first int, batch *Data) error) error {
	p := s.plan
	for _, source := range p.sources {
		source.closeReader()
		source.next = 0
	}
	rows := max(1, int(min(sampleBatchValues*floatSize, p.opts.MaxBytes))/(p.rowBytes()+floatSize*(1+len(s.Data.Classes))))
	window := rows
	if p.joined { // each window is a pass over the files
		window = max(rows, int(min(joinWindow, p.opts.MaxBytes))/max(1, p.rowBytes()))
	}
	for lo := 0; lo < p.rows; lo += window {
		d, _, err := p.read(ctx, lo, min(lo+window, p.rows))
		for at := 0; err == nil && at < d.Rows(); at += rows {
			if err = ctx.Err(); err == nil {
				err = each(lo+at, d.slice(at, min(at+rows, d.Rows())))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// heldWhole lists the files of views that a stream keeps in memory.
func (p *plan) heldWhole() (paths []string) {
	for _, b := range p.blocks {
		if kind, _ := formatOf(b.path); kind != npyFormat {
			paths = append(paths, b.path)
		}
	}
	for _, s := range p.sources {
		if file, _ := splitSheet(s.Path); !s.isLabels() {
			if _, ending := splitName(file); s.pivoted || s.turned || formats[ending] == workbookFormat {
				paths = append(paths, s.Path)
			}
		}
	}
	return slices.Compact(paths)
}
