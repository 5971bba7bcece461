package sparsetext

import (
	"bytes"
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Market is the format of a Matrix Market file.
type Market struct{}

func (Market) Traits() format.Traits {
	return format.Traits{Endings: []string{".mtx"}, Holds: format.Matrices}
}

func (Market) Recognises(_ context.Context, f *format.File) bool {
	return bytes.HasPrefix(f.Head(), []byte(MarketSignature))
}

func (Market) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	text, err := table.Decode(f.File, f.Budget.FileSize, "")
	if err != nil {
		return format.Contents{}, err
	}
	a, notes, err := ReadMarket(ctx, text, f.Budget)
	return format.Contents{Matrices: []format.Matrix{{Array: a}}, Notes: notes}, err
}

// LIBSVM is the format of a LIBSVM or SVMlight file.
type LIBSVM struct{}

func (LIBSVM) Traits() format.Traits {
	return format.Traits{Endings: []string{".libsvm", ".svm", ".svmlight"}, Holds: format.Matrices}
}

func (LIBSVM) Recognises(_ context.Context, f *format.File) bool {
	return IsLIBSVM(f.Head())
}

func (LIBSVM) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	text, err := table.Decode(f.File, f.Budget.FileSize, "")
	if err != nil {
		return format.Contents{}, err
	}
	x, labels, err := ReadLIBSVM(ctx, text, f.Budget)
	return format.Contents{Matrices: []format.Matrix{{Array: x, Labels: labels}}}, err
}
