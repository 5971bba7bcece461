package matfile

import (
	"context"
	"fmt"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
)

// Format is the format of a MAT-file.
type Format struct{}

func (Format) Traits() format.Traits {
	return format.Traits{Endings: []string{".mat"}, Holds: format.Variables, OneBased: true}
}

func (Format) Recognises(context.Context, *format.File) bool { return false }

func (Format) Read(ctx context.Context, f *format.File) (format.Contents, error) {
	file, err := Read(ctx, f, f.Name(), f.Budget)
	contents := format.Contents{Variables: file.Variables}
	if file.Junk > 0 {
		contents.Notes = []string{fmt.Sprintf("ignored %d bytes of junk after the last variable", file.Junk)}
	}
	return contents, err
}
