package dataset

import (
	"context"
	"fmt"
	"slices"
)

// Load reads the data set at path: a folder, a table, or a .mat or .npz file.
// path is empty if opts names the files. Finding no labels is not an error.
func Load(ctx context.Context, path string, opts Options) (*Data, error) {
	l, err := open(ctx, path, opts, false, func(l *loader) error {
		if _, err := l.admit(l.rows.N, opts.Admit); err != nil {
			return err
		}
		return l.checkSize(l.rows.N, l.reader.RowBytes())
	})
	if err != nil {
		return nil, err
	}
	defer l.close()
	d, labels, err := l.read(ctx, 0, l.rows.N, true)
	if err != nil {
		return nil, err
	}
	if labels != nil {
		if d.Labels, d.Classes, err = l.encodeLabels(ctx, labels); err != nil {
			return nil, err
		}
	}
	l.rows.ReviewIDs(ctx, d.IDs)
	l.review(ctx, d)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return d, nil
}

// Stream reads what Load would, without labels, and calls each with successive
// batches of the given number of rows; the last may have fewer. each may keep
// a batch, and its error ends the stream. A warning comes in one batch only.
//
// Row counts and ids are checked before the first batch, and cells as they are
// reached. Delimited, Parquet and .npy files take the memory of a batch, so a duplicate id
// is noticed only in files whose ids differ. Those also need all the ids and up
// to 256 MiB of rows. Other formats, and tables that are
// pivoted or turned, are held whole.
func Stream(ctx context.Context, path string, opts Options, rows int, each func(*Data) error) error {
	return StreamPart(ctx, path, opts, func(s Shape) Part { return Part{End: s.Rows, Batch: rows} }, each)
}

// Part is rows First to End-1 of a data set, to be read Batch at a time.
type Part struct{ First, End, Batch int }

// StreamPart is Stream for the rows and the size of batch that choose picks once
// the shape of the data is known. The cells of other rows are not parsed.
func StreamPart(ctx context.Context, path string, opts Options, choose func(Shape) Part, each func(*Data) error) error {
	opts.IgnoreLabels = true
	var part Part
	l, err := open(ctx, path, opts, true, func(l *loader) error {
		shape, err := l.admit(l.rows.N, opts.Admit)
		if err != nil {
			return err
		}
		switch part = choose(shape); {
		case part.Batch < 1:
			return fmt.Errorf("a batch needs at least one row, not %d", part.Batch)
		case part.First < 0 || part.End > shape.Rows:
			return fmt.Errorf("rows %d to %d are not among the %d of the data", part.First, part.End-1, shape.Rows)
		}
		return l.checkSize(min(shape.Rows, part.Batch), l.reader.RowBytes())
	})
	if err != nil {
		return err
	}
	defer l.close()
	return l.scan(ctx, part, func(_ int, batch *Data) error {
		l.leaveOutKnown(batch)
		batch.Warnings = l.newWarnings()
		return each(batch)
	})
}

// slice returns rows lo to hi-1 of data that has no labels.
func (d *Data) slice(lo, hi int) *Data {
	part := *d
	part.Views = slices.Clone(d.Views)
	for i, v := range d.Views {
		part.Views[i] = v.with(v.values().Slice(lo, hi))
	}
	for _, texts := range []*[]string{&part.IDs, &part.Subjects, &part.Batches} {
		if *texts != nil {
			*texts = (*texts)[lo:hi:hi]
		}
	}
	return &part
}
