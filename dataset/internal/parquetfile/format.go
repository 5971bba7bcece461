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
	t, err := Open(f, f.Budget)
	return format.Contents{Table: t}, err
}
