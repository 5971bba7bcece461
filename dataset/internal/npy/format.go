package npy

import (
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
)

// Array is the format of a .npy file.
type Array struct{}

func (Array) Traits() format.Traits {
	return format.Traits{Endings: []string{".npy"}, Holds: format.Matrices, Streams: true, Plain: true}
}

func (Array) Recognises(context.Context, *format.File) bool { return false }

func (Array) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	a, err := Read(ctx, f, f.Budget)
	return format.Contents{Matrices: []format.Matrix{{Array: a}}}, err
}

// Archive is the format of a .npz file of named arrays.
type Archive struct{}

func (Archive) Traits() format.Traits {
	return format.Traits{Endings: []string{".npz"}, Holds: format.Variables}
}

func (Archive) Recognises(context.Context, *format.File) bool { return false }

func (Archive) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	arrays, err := ReadArchive(ctx, f, f.Budget)
	return format.Contents{Variables: arrays}, err
}

// SciPy is the format of a .npz file that scipy.sparse.save_npz wrote.
type SciPy struct{}

func (SciPy) Traits() format.Traits {
	return format.Traits{Endings: []string{".npz"}, Holds: format.Matrices}
}

func (SciPy) Recognises(ctx context.Context, f *format.File) bool {
	arrays, _ := ReadArchive(ctx, f, f.Budget) // an error is reported when the file is read
	return isSparseMatrix(arrays)
}

func (SciPy) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	a, err := readSparseMatrix(ctx, f, f.Budget)
	return format.Contents{Matrices: []format.Matrix{{Array: a}}}, err
}
