package parquetfile

import (
	"bytes"
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
)

// Format is the format of a Parquet file.
type Format struct{}

func (Format) Traits() format.Traits {
	return format.Traits{Endings: []string{".parquet", ".pq"}, Holds: format.OneTable, Streams: true}
}

func (Format) Recognises(_ context.Context, f *format.File) bool {
	head := f.Head()
	return bytes.HasPrefix(head, []byte("PAR1")) && bytes.Contains(head, []byte{0})
}

func (Format) Read(_ context.Context, f *format.File) (format.Contents, error) {
	p, err := openPart(f, f.Budget.FileSize)
	if err != nil {
		return format.Contents{}, err
	}
	t, err := render([]*part{p}, f.Budget.FileSize)
	return format.Contents{Table: t}, err
}
