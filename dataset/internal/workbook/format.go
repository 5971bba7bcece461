package workbook

import (
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
)

// Format is the format of an Excel workbook.
type Format struct{}

func (Format) Traits() format.Traits {
	return format.Traits{Endings: []string{".xlsx", ".xlsm"}, Holds: format.Sheets}
}

func (Format) Recognises(context.Context, *format.File) bool { return false }

func (Format) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	b, err := Open(ctx, f, f.Budget)
	if err != nil {
		return format.Contents{}, err
	}
	return format.Contents{Book: b}, nil
}
