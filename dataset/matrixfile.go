package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/npy"
	"github.com/ssimv-tsk/ssimv/dataset/internal/sparsetext"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file opens the files that hold one matrix.

// openMatrixView adds the view in a NumPy, SciPy, Matrix Market or LIBSVM file.
func (p *plan) openMatrixView(ctx context.Context, path, name string, kind format) (err error) {
	b := &block{path: path, viewName: name}
	switch kind {
	case npyFormat:
		b.Array, err = p.openArray(ctx, path)
	case npzFormat:
		if b.Array, err = p.openSciPy(ctx, path); err == nil && b.Array == nil {
			err = wholeDataSet(path)
		}
	default:
		err = p.readSparseText(ctx, b, kind)
	}
	if err != nil {
		return err
	}
	if b.labels == nil && !p.recallTurn(b) {
		b.transpose = p.opts.SamplesIn == "columns" && b.Cols > 1
	}
	return p.addBlock(b)
}

func wholeDataSet(path string) error {
	return fmt.Errorf("%s holds a whole data set; give it as the data, and name its variables with --view", path)
}

func (p *plan) openArray(ctx context.Context, path string) (*array.Array, error) {
	f, budget, err := p.openBinary(path)
	if err != nil {
		return nil, err
	}
	a, err := npy.Read(ctx, f, budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

// listArrays returns the arrays of a .npz file, whose numbers are not unpacked until they are read.
func (p *plan) listArrays(ctx context.Context, path string) ([]*array.Array, *limit.Budget, error) {
	f, budget, err := p.openBinary(path)
	if err != nil {
		return nil, nil, err
	}
	arrays, err := npy.ReadArchive(ctx, f, budget)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return arrays, budget, nil
}

// isSciPy reports whether a .npz file is one sparse matrix. An error is reported when it is opened for use.
func (p *plan) isSciPy(ctx context.Context, path string) bool {
	if !isRegular(path) {
		return false
	}
	arrays, _, _ := p.listArrays(ctx, path)
	return npy.IsSparseMatrix(arrays)
}

// openSciPy returns nil for a .npz file that is not one sparse matrix.
func (p *plan) openSciPy(ctx context.Context, path string) (*array.Array, error) {
	arrays, budget, err := p.listArrays(ctx, path)
	if err != nil || !npy.IsSparseMatrix(arrays) {
		return nil, err
	}
	a, err := npy.SparseMatrix(ctx, arrays, budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

func (p *plan) readSparseText(ctx context.Context, b *block, kind format) error {
	f, budget, err := p.openBinary(b.path)
	if err != nil {
		return err
	}
	text, err := table.Decode(f, budget.FileSize, "")
	switch {
	case err != nil:
	case kind == marketFormat:
		b.Array, err = sparsetext.ReadMarket(ctx, text, budget)
	default:
		if b.Array, b.labels, err = sparsetext.ReadLIBSVM(ctx, text, budget); err == nil {
			err = p.settleIndices(b)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", b.path, err)
	}
	return nil
}

// settleIndices decides which indices of a LIBSVM file are features, which the
// file does not say: those from 1, or from 0 if that occurs, to the largest.
// New data has those of the data that it is to be like.
func (p *plan) settleIndices(b *block) error {
	s, first, width := b.Sparse, 1, b.Cols-1
	b.fromZero = slices.Contains(s.Index, 0)
	like := p.like.view(b.viewName, p.wide)
	if like != nil {
		if b.fromZero && !like.FromZero && like.Indexed {
			return errors.New("it has the index 0, and the model's data counted from 1")
		}
		b.fromZero = b.fromZero || like.FromZero
	}
	if b.fromZero {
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
		p.warn("%s: values whose indices are beyond the model's %d features were ignored (%d)", b.path, width, k-kept)
	}
	return nil
}

// takeLIBSVMLabels makes the labels those of the LIBSVM files, if there are any.
func (p *plan) takeLIBSVMLabels() {
	for _, b := range p.blocks {
		switch {
		case b.labels == nil:
		case p.labelArray == nil:
			p.labelArray = &labelArray{Array: b.labels, path: b.path}
		default:
			b.labels.Name, p.labelArray.Name = "the first column of "+b.path, "its first column"
			p.labelArray.copies = append(p.labelArray.copies, b.labels)
		}
	}
}
