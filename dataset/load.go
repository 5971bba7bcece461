package dataset

import (
	"context"
	"slices"
)

// joinWindow is the size in bytes of the rows that Stream gathers in one pass
// over files that are joined by id, whose rows can come in any order.
const joinWindow = 256 << 20

// Load reads the data set at path: a folder, a table, or a .mat or .npz file.
// path is empty if opts names the files. Finding no labels is not an error.
func Load(ctx context.Context, path string, opts Options) (*Data, error) {
	p := &plan{opts: opts}
	defer p.close()
	if err := p.make(ctx, path); err != nil {
		return nil, err
	}
	d, labels, err := p.read(ctx, 0, p.rows)
	if err != nil {
		return nil, err
	}
	if labels != nil {
		if d.Labels, d.Classes, err = p.encodeLabels(ctx, labels); err != nil {
			return nil, err
		}
	}
	p.reviewIDs(ctx, d.IDs)
	p.reviewViews(d.Views)
	p.recallCopies(d)
	d.SubjectHint = p.suggestSubject(ctx)
	d.Reading = p.record(p.removeCopies(d))
	d.Warnings = p.newWarnings()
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
	p := &plan{opts: opts, choose: choose}
	defer p.close()
	if err := p.make(ctx, path); err != nil {
		return err
	}
	rows := min(p.part.Batch, p.rows)
	step := rows
	if p.joined {
		step *= max(1, int(min(joinWindow, p.opts.MaxBytes)/int64(max(1, p.rowBytes()))/int64(rows)))
	}
	for lo := p.part.First; lo < p.part.End; lo += step {
		d, _, err := p.read(ctx, lo, min(lo+step, p.part.End))
		if err == nil {
			p.recallCopies(d)
		}
		for at := 0; err == nil && at < d.Rows(); at += rows {
			batch := d.slice(at, min(at+rows, d.Rows()))
			batch.Warnings = p.newWarnings()
			if err = ctx.Err(); err == nil {
				err = each(batch)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// slice returns rows lo to hi-1 of data that has no labels.
func (d *Data) slice(lo, hi int) *Data {
	part := *d
	part.Views = slices.Clone(d.Views)
	for i, v := range d.Views {
		part.Views[i] = v.slice(lo, hi)
	}
	for _, texts := range []*[]string{&part.IDs, &part.Subjects, &part.Batches} {
		if *texts != nil {
			*texts = (*texts)[lo:hi:hi]
		}
	}
	return &part
}
