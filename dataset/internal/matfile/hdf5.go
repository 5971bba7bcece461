//go:build matio && cgo

package matfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// If the program is started with childName as its first argument, it acts as the reader.
const childName = "ssimv-matio-reader"

// A damaged file can send HDF5 into an endless loop. The child gets baseTime,
// and a second more for every slowBytes of the file.
const (
	baseTime  = 20 * time.Second
	slowBytes = 200 << 10
)

// reply is what the child writes to its standard output. The numbers of its
// dense arrays follow it, since gob limits the size of a message.
type reply struct {
	Variables []node
	Error     string
}

// node is an Array in a form that gob can send.
type node struct {
	Array array.Array
	Size  int // of raw
	Cells []node
	raw   []byte
}

func writeNumbers(w io.Writer, nodes []node) {
	for _, n := range nodes {
		w.Write(n.raw) // Flush reports an error
		writeNumbers(w, n.Cells)
	}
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
	err = gob.NewEncoder(out).Encode(r)
	if writeNumbers(out, r.Variables); err != nil || out.Flush() != nil {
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
	var arrays []*array.Array
	in := bufio.NewReader(out) // which keeps gob from reading beyond its message
	decodeErr := gob.NewDecoder(in).Decode(&r)
	if decodeErr == nil {
		arrays, decodeErr = rebuild(r.Variables, in, budget)
	}
	out.Close() // frees a child that is still writing
	switch err := child.Wait(); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || decodeErr != nil:
		return nil, fmt.Errorf("%w, or too large for memory: libmatio failed while reading it", errDamaged)
	case r.Error != "":
		return nil, errors.New(r.Error)
	}
	return arrays, nil
}

// rebuild turns nodes into arrays. It checks them, since a damaged file may
// have corrupted the child's memory.
func rebuild(nodes []node, numbers io.Reader, budget *limit.Budget) (arrays []*array.Array, err error) {
	for _, n := range nodes {
		a := &n.Array
		switch {
		case a.Sparse != nil:
			err = a.Sparse.Check(a.Rows, a.Cols)
		case n.Size != 0:
			if n.Size < 0 || float64(n.Size) != float64(a.Rows)*float64(a.Cols)*float64(a.Type.Size) || budget.Spend(int64(n.Size)) != nil {
				return nil, errDamaged
			}
			raw := make([]byte, n.Size)
			_, err = io.ReadFull(numbers, raw)
			a.Data = bytes.NewReader(raw)
		default:
			a.Cells, err = rebuild(n.Cells, numbers, budget)
		}
		if err != nil {
			return nil, err
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}
