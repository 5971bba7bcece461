package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Block is an array that is a view.
type Block struct {
	format.Matrix
	Path     string
	ViewName string
	// IDs is the table of the ids of its samples, if they have any.
	IDs *Table
	// Transpose says that the samples are its columns.
	Transpose bool
	// FromZero says that a matrix with labels counts its features from 0.
	FromZero bool
	// Streams says that a batch of its rows can be read without holding the others.
	Streams bool
}

// Samples returns the number of samples.
func (b *Block) Samples() int {
	rows, _ := b.Size(b.Transpose)
	return rows
}

// Describe names b in a message.
func (b *Block) Describe() string { return b.Array.In(b.Path) }

func (f *finder) addBlock(b *Block) error {
	switch {
	case b.Unreadable != "":
		return fmt.Errorf("%s cannot be a view: it is %s", b.Describe(), b.Unreadable)
	case b.Rows == 0 || b.Cols == 0:
		return fmt.Errorf("%s cannot be a view: it is empty; name the other views with --view", b.Describe())
	case !b.IsNumeric():
		return fmt.Errorf("%s cannot be a view: it is not a matrix of numbers", b.Describe())
	}
	f.Blocks, f.Parts = append(f.Blocks, b), append(f.Parts, Part{Block: b})
	return nil
}

// openMatrices adds the views in a file of matrices.
func (f *finder) openMatrices(ctx context.Context, from request.View, kind format.Format) error {
	path := from.From
	contents, err := f.files.read(ctx, path, kind)
	if err != nil {
		return err
	}
	for _, note := range contents.Notes {
		f.Log.Warn("%s: %s", path, note)
	}
	ids, err := f.openIDs(ctx, path, contents.Table)
	if err != nil {
		return err
	}
	stem, _ := splitName(path)
	for _, m := range contents.Matrices {
		b := &Block{Matrix: m, Path: path, ViewName: cmp.Or(from.Name, m.View, stem), IDs: ids, Streams: kind.Traits().Streams}
		if from.Name != "" && len(contents.Matrices) > 1 {
			b.ViewName += " " + m.View
		}
		if b.Labels != nil {
			if err := f.settleIndices(b); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		} else if ids == nil && !f.recallTurn(b) {
			b.Transpose = f.Options.SamplesIn == "columns" && b.Cols > 1
		}
		if err := f.addBlock(b); err != nil {
			return err
		}
	}
	return nil
}

// openIDs adds the table of the ids of some matrices, if they have one.
func (f *finder) openIDs(ctx context.Context, path string, ids *table.Rendition) (_ *Table, err error) {
	if ids == nil {
		return nil, nil
	}
	s := &Table{Options: table.Options{From: ids}, OnlyIDs: true}
	if s.Table, err = table.Open(ctx, path, s.Options); err == nil {
		f.Tables = append(f.Tables, s)
	}
	return s, err
}

// settleIndices decides which indices of a LIBSVM file are features, which the
// file does not say: those from 1, or from 0 if that occurs, to the largest.
// New data has those of the data that it is to be like.
func (f *finder) settleIndices(b *Block) error {
	s, first, width := b.Sparse, 1, b.Cols-1
	b.FromZero = slices.Contains(s.Index, 0)
	like := f.Like.View(b.ViewName, f.Wide)
	if like != nil {
		if b.FromZero && !like.FromZero && like.Indexed {
			return errors.New("it has the index 0, and the model's data counted from 1")
		}
		b.FromZero = b.FromZero || like.FromZero
	}
	if b.FromZero {
		first, width = 0, b.Cols
	}
	if like != nil {
		width = like.Width
	}
	kept, k := 0, 0
	for i := range b.Rows {
		for ; k < s.Start[i+1]; k++ {
			if j := s.Index[k] - first; j < width {
				s.Index[kept], s.Values[kept] = j, s.Values[k]
				kept++
			}
		}
		s.Start[i+1] = kept
	}
	if b.Cols = max(width, 0); kept < k {
		f.Log.Warn("%s: values whose indices are beyond the model's %d features were ignored (%d)", b.Path, width, k-kept)
	}
	return nil
}

// takeLIBSVMLabels makes the labels those of the LIBSVM files, if there are any.
func (f *finder) takeLIBSVMLabels() {
	for _, b := range f.Blocks {
		switch {
		case b.Labels == nil:
		case f.LabelArray == nil:
			f.LabelArray = &LabelArray{Array: b.Labels, Path: b.Path}
		default:
			b.Labels.Name, f.LabelArray.Name = "the first column of "+b.Path, "its first column"
			f.LabelArray.copies = append(f.LabelArray.copies, b.Labels)
		}
	}
}
