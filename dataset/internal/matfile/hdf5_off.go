//go:build !matio || !cgo

package matfile

import (
	"context"
	"errors"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

func readHDF5(context.Context, string, *limit.Budget) ([]*array.Array, error) {
	return nil, errors.New("it is a MATLAB v7.3 (HDF5) file, which this build cannot read; " +
		"either save it again in MATLAB with save -v7, or install libmatio-dev and build with go build -tags matio")
}
