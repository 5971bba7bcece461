//go:build matio && cgo

package matfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// childName as its first argument makes the running program act as the reader.
const childName = "ssimv-matio-reader"

// A damaged file can send HDF5 into an endless loop. The child gets baseTime,
// and a second more for every slowBytes of the file.
const (
	baseTime  = 20 * time.Second
	slowBytes = 200 << 10
)

// reply is what the child writes to its standard output.
type reply struct {
	Variables []node
	Error     string
}

// node is an Array in a form that gob can send.
type node struct {
	Array array.Array
	Raw   []byte
	Cells []node
}

func init() {
	if len(os.Args) != 4 || os.Args[0] != childName {
		return
	}
	// The parent wrote both numbers, and a zero would only refuse the file.
	size, _ := strconv.ParseInt(os.Args[2], 10, 64)
	maxBytes, _ := strconv.ParseInt(os.Args[3], 10, 64)
	variables, err := readWithMatio(os.Args[1], &limit.Budget{FileSize: size, MaxBytes: maxBytes})
	r := reply{Variables: variables}
	if err != nil {
		r = reply{Error: err.Error()}
	}
	out := bufio.NewWriter(os.Stdout)
	if gob.NewEncoder(out).Encode(r) != nil || out.Flush() != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

// readHDF5 runs this program again to read the file with libmatio.
func readHDF5(ctx context.Context, path string, budget *limit.Budget) ([]*array.Array, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot start the reader of v7.3 files: %w", err)
	}
	timed, cancel := context.WithTimeout(ctx, baseTime+time.Duration(budget.FileSize/slowBytes)*time.Second)
	defer cancel()
	child := exec.CommandContext(timed, self, path, strconv.FormatInt(budget.FileSize, 10), strconv.FormatInt(budget.MaxBytes, 10))
	child.Args[0] = childName
	out, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the reader of v7.3 files: %w", err)
	}
	var r reply
	decodeErr := gob.NewDecoder(out).Decode(&r)
	out.Close() // frees a child that is still writing
	switch err := child.Wait(); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || decodeErr != nil:
		return nil, fmt.Errorf("%w, or too large for memory: libmatio failed while reading it", errDamaged)
	case r.Error != "":
		return nil, errors.New(r.Error)
	}
	return rebuild(r.Variables)
}

// rebuild turns nodes into arrays. It checks them, since a damaged file may
// have corrupted the child's memory.
func rebuild(nodes []node) (arrays []*array.Array, err error) {
	for _, n := range nodes {
		a := &n.Array
		switch {
		case a.Sparse != nil:
			err = a.Sparse.Check(a.Rows, a.Cols)
		case n.Raw != nil:
			a.Data = bytes.NewReader(n.Raw)
			if float64(len(n.Raw)) != float64(a.Rows)*float64(a.Cols)*float64(a.Type.Size) {
				err = errDamaged
			}
		default:
			a.Cells, err = rebuild(n.Cells)
		}
		if err != nil {
			return nil, err
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}
