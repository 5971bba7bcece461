package dataset

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/classes"
	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/record"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/values"
)

// loader takes a data set through the four stages, and holds their results.
type loader struct {
	sources *source.Set
	layout  *layout.Layout
	rows    *join.Rows
	reader  *values.Reader

	log      *message.Log
	reported map[string]bool // the warnings that newWarnings has returned
}

// open runs the stages up to the reading of dense values. It calls admit as soon
// as the shape of the data is known. Unless it fails, the caller closes the loader.
func open(ctx context.Context, path string, opts Options, streams bool, admit func(*loader) error) (*loader, error) {
	asked := opts.request()
	asked.Streams = streams
	if err := asked.Validate(); err != nil {
		return nil, err
	}
	like, err := record.Parse(opts.Like)
	if err != nil {
		return nil, err
	}
	l := &loader{log: &message.Log{}, reported: map[string]bool{}}
	if l.sources, err = source.Find(ctx, path, asked, like, l.log); err != nil {
		return nil, err
	}
	if l.layout, err = layout.Decide(ctx, l.sources); err == nil {
		l.rows, err = join.Match(ctx, l.layout)
	}
	if err != nil {
		l.sources.Close()
		return nil, err
	}
	l.reader = values.NewReader(l.rows)
	if err := l.readAhead(ctx, admit); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// readAhead reads the masks and the sparse views. The size of those is known
// only once they are read, so admit then comes last, and otherwise first.
func (l *loader) readAhead(ctx context.Context, admit func(*loader) error) error {
	if !slices.ContainsFunc(l.layout.Views, func(v layout.View) bool { return v.MayBeSparse(l.layout.Options) }) {
		if err := admit(l); err != nil {
			return err
		}
		return l.rows.ReadVariables(ctx)
	}
	if err := l.checkSize(l.rows.N, l.layout.LeastRowBytes(l.layout.Views...)); err != nil {
		return err
	}
	if err := l.rows.ReadVariables(ctx); err != nil {
		return err
	}
	if err := l.reader.ReadSparse(ctx); err != nil {
		return err
	}
	return admit(l)
}

func (l *loader) close() {
	l.reader.Rewind()
	l.sources.Close()
}

func (l *loader) maxBytes() int64 { return l.rows.Options.MaxBytes }

func (l *loader) checkSize(rows, rowBytes int) error {
	what := fmt.Sprintf("%s: %d rows of %d features", l.rows.Files[0], rows, l.layout.Width())
	return limit.Memory(what, float64(rows)*float64(rowBytes), l.maxBytes())
}

// admit hands the shape of so many rows to the caller's check, if there is one, and returns it.
func (l *loader) admit(rows int, check func(Shape) error) (Shape, error) {
	shape := shapeOf(rows, l.outline().Views)
	if check == nil {
		return shape, nil
	}
	return shape, check(shape)
}

// outline returns the data set without labels, ids, or the values of dense views.
func (l *loader) outline() *Data {
	d := &Data{IDName: l.rows.IDName, Files: l.rows.Files}
	for v, view := range l.layout.Views {
		d.Views = append(d.Views, newView(view).with(l.reader.Sparse(v)))
	}
	if l.rows.LabelPath() == "" && !l.rows.Options.IgnoreLabels {
		d.LabelHint = l.rows.LabelHint
	}
	return d
}

// read returns rows lo to hi-1, and the text of their labels if those are wanted and there are any.
func (l *loader) read(ctx context.Context, lo, hi int, withLabels bool) (d *Data, labels []string, err error) {
	batch, err := l.reader.Read(ctx, lo, hi, withLabels)
	if err != nil {
		return nil, nil, err
	}
	d = l.outline()
	for v, m := range batch.Views {
		d.Views[v] = d.Views[v].with(m)
	}
	d.IDs, d.Subjects, d.Batches = batch.IDs, batch.Subjects, batch.Batches
	return d, batch.Labels, nil
}

// joinWindow is the size in bytes of the rows that are gathered in one pass
// over files that are joined by id, whose rows can come in any order.
const joinWindow = 256 << 20

// scan calls each with successive batches of a part, and the first row of each.
func (l *loader) scan(ctx context.Context, part Part, each func(first int, batch *Data) error) error {
	l.reader.Rewind()
	rows := min(part.Batch, l.rows.N)
	step := rows
	if l.rows.Joined {
		step *= max(1, int(min(joinWindow, l.maxBytes())/int64(max(1, l.reader.RowBytes()))/int64(rows)))
	}
	for lo := part.First; lo < part.End; lo += step {
		d, _, err := l.read(ctx, lo, min(lo+step, part.End), false)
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

func (l *loader) encodeLabels(ctx context.Context, texts []string) (labels []int, names []string, err error) {
	return classes.Encode(ctx, texts, l.rows.LabelPath(), l.rows.Options, l.log)
}

// newWarnings returns the warnings that it has not returned before.
func (l *loader) newWarnings() (fresh []string) {
	var all []string
	for _, s := range l.rows.Tables {
		all = append(all, s.Notes()...)
	}
	for _, w := range append(all, l.log.Warnings...) {
		if !l.reported[w] {
			l.reported[w], fresh = true, append(fresh, w)
		}
	}
	return fresh
}
