package dataset

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
)

// sampleBatchValues is how many values are read at once, which take 16 MiB. Each class counts as
// one more feature of a row.
const sampleBatchValues = 2 << 20

// A Sample is the labelled rows of a data set and some of the others. It keeps the
// files open, to read every row in batches.
type Sample struct {
	// Data has the sampled rows, in their order.
	Data *Data
	// Rows lists, ascending, which of the Total rows they are.
	Rows  []int
	Total int

	loader *loader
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
	l, err := open(ctx, path, opts, true, func(l *loader) error { return l.checkSize(1, l.reader.RowBytes()) })
	if err != nil {
		return nil, err
	}
	s := &Sample{Data: l.outline(), Total: l.rows.N, loader: l}
	if err := s.read(ctx, opts.Admit, unlabelled, seed); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close closes the files.
func (s *Sample) Close() { s.loader.close() }

// Stream calls each with successive batches of all the rows, without labels.
func (s *Sample) Stream(ctx context.Context, each func(*Data) error) error {
	return s.scan(ctx, func(_ int, batch *Data) error {
		s.loader.leaveOutKnown(batch)
		batch.leaveOut(s.copies)
		return each(batch)
	})
}

func (s *Sample) read(ctx context.Context, admit func(Shape) error, unlabelled int, seed uint64) error {
	l := s.loader
	if err := s.choose(ctx, unlabelled, seed); err != nil {
		return err
	}
	if _, err := l.admit(len(s.Rows), admit); err != nil {
		return err
	}
	if err := l.checkSize(len(s.Rows), l.reader.RowBytes()); err != nil {
		return err
	}
	if err := s.gather(ctx); err != nil {
		return err
	}
	if at := slices.Index(s.Data.IDs, ""); at >= 0 {
		l.log.Warn("%s: row %d of the data has no id", s.Data.Files[0], s.Rows[at]+1)
	}
	l.rows.ReviewIDs(ctx, slices.DeleteFunc(slices.Clone(s.Data.IDs), func(id string) bool { return id == "" }))
	if whole := l.rows.HeldWhole(); len(whole) > 0 {
		l.log.Warn("%s cannot be read in batches, and stays in memory whole; text tables, Parquet and .npy files with a row per sample can", message.List(whole))
	}
	s.copies = l.review(ctx, s.Data)
	return ctx.Err()
}

// choose reads the labels, and draws the rows.
func (s *Sample) choose(ctx context.Context, unlabelled int, seed uint64) error {
	d := s.Data
	texts, err := s.loader.reader.ReadLabels(ctx)
	if err != nil {
		return err
	}
	var labels []int
	left := s.Total
	if texts != nil {
		if labels, d.Classes, err = s.loader.encodeLabels(ctx, texts); err != nil {
			return err
		}
	}
	for _, label := range labels {
		if label >= 0 {
			left--
		}
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range s.Total {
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

// gather copies the sampled rows out of the batches.
func (s *Sample) gather(ctx context.Context) error {
	d, at := s.Data, 0
	for v, view := range d.Views {
		if view.Sparse != nil {
			d.Views[v] = view.with(view.values().Take(s.Rows))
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

// scan reads the files from their start, and gives each batch with its first row.
func (s *Sample) scan(ctx context.Context, each func(first int, batch *Data) error) error {
	l := s.loader
	rowBytes := l.reader.RowBytes() + limit.FloatSize*(1+len(s.Data.Classes))
	rows := max(1, int(min(sampleBatchValues*limit.FloatSize, l.maxBytes()))/rowBytes)
	return l.scan(ctx, Part{End: s.Total, Batch: rows}, each)
}
