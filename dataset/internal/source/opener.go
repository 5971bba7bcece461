package source

import (
	"context"
	"fmt"
	"os"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/npy"
)

// opener opens files, and keeps them open for as long as their values may be read.
type opener struct {
	maxBytes int64
	kept     []*format.File
	books    map[string]*book // by path
}

// open opens a file, which the caller closes.
func (o *opener) open(path string) (*format.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	return &format.File{File: file, Budget: &limit.Budget{FileSize: info.Size(), MaxBytes: o.maxBytes}, Open: o.keep}, nil
}

// keep opens a file until the opener is closed.
func (o *opener) keep(path string) (*format.File, error) {
	file, err := o.open(path)
	if err == nil {
		o.kept = append(o.kept, file)
	}
	return file, err
}

// read returns the contents of a file in the given format.
func (o *opener) read(ctx context.Context, path string, as format.Format) (format.Contents, error) {
	file, err := o.keep(path)
	if err != nil {
		return format.Contents{}, err
	}
	contents, err := as.Read(ctx, file)
	if err != nil {
		return contents, fmt.Errorf("%s: %w", path, err)
	}
	return contents, nil
}

// openArray returns the array of a .npy file.
func (o *opener) openArray(ctx context.Context, path string) (*array.Array, error) {
	contents, err := o.read(ctx, path, npy.Array{})
	if err != nil {
		return nil, err
	}
	return contents.Matrices[0].Array, nil
}

func (o *opener) close() {
	for _, file := range o.kept {
		file.Close()
	}
}
