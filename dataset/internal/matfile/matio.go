//go:build matio && cgo

package matfile

/*
#cgo LDFLAGS: -lmatio
#include <stdlib.h>
#include <sys/resource.h>
#include <matio.h>

static int failed;

static void record(int level, char *message) {
	if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) failed = 1;
}

// prepare bounds the memory of this process and has libmatio's errors recorded.
static void prepare(rlim_t bytes) {
	struct rlimit data = {bytes, bytes}, core = {0, 0};
	setrlimit(RLIMIT_DATA, &data);
	setrlimit(RLIMIT_CORE, &core);
	Mat_LogInitFunc("ssimv", record);
}

static int hasFailed(void) { return failed; }
*/
import "C"

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// This file runs only in the child process, which frees everything by exiting.

const (
	// The child holds libmatio's copy of the data and gob's growing buffer,
	// on top of what the runtime and HDF5 need.
	childCopies   = 4
	childOverhead = 1 << 30

	// libmatio also fails to know the plain classes as h5py spells them.
	isUnknown = isObject + "; or, if MATLAB did not write the file, save it with scipy.io.savemat"
)

func readWithMatio(path string, budget *limit.Budget) ([]node, error) {
	C.prepare(C.rlim_t(min(budget.MaxBytes, math.MaxInt64/(2*childCopies))*childCopies + childOverhead))
	file := C.Mat_Open(C.CString(path), C.MAT_ACC_RDONLY)
	if file == nil {
		return nil, fmt.Errorf("%w or cut short: libmatio cannot open it", errDamaged)
	}
	p := parser{ctx: context.Background(), budget: budget, order: binary.LittleEndian}
	if binary.NativeEndian.Uint16([]byte{0, 1}) == 1 {
		p.order = binary.BigEndian
	}
	var nodes []node
	for v := C.Mat_VarReadNextInfo(file); v != nil; v = C.Mat_VarReadNextInfo(file) {
		if len(nodes) == limit.Variables {
			return nil, fmt.Errorf("it has more than %d variables", limit.Variables)
		}
		if err := reserve(v, budget, 0); err != nil {
			return nil, err
		}
		if !isKnown(v) {
			nodes = append(nodes, node{Array: array.Array{Name: nameOf(v), Unreadable: isUnknown}})
			continue
		}
		if C.Mat_VarReadDataAll(file, v) != 0 {
			return nil, fmt.Errorf("%s: %w", nameOf(v), errDamaged)
		}
		n, err := p.convert(v)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", nameOf(v), err)
		}
		nodes = append(nodes, n)
	}
	if C.hasFailed() != 0 {
		return nil, errors.New("libmatio cannot list its variables, as happens if one is a function handle or the file is damaged; in MATLAB, save only the views and labels, or write it with save -v7")
	}
	return nodes, nil
}

func nameOf(v *C.matvar_t) string { return name([]byte(C.GoString(v.name))) }

func isKnown(v *C.matvar_t) bool {
	return v.class_type >= classCell && v.class_type <= classUint64 && v.class_type != C.MAT_C_OBJECT
}

func dimensions(v *C.matvar_t) (dims []int) {
	if v.dims != nil {
		for _, d := range unsafe.Slice(v.dims, min(max(v.rank, 0), maxDimensions)) {
			dims = append(dims, int(min(d, math.MaxInt32)))
		}
	}
	return dims
}

// children returns the cells or fields of v. An empty one may be nil.
func children(v *C.matvar_t) []*C.matvar_t {
	if v.data == nil || v.class_type != classCell && v.class_type != classStruct {
		return nil
	}
	return unsafe.Slice((**C.matvar_t)(v.data), uintptr(v.nbytes)/unsafe.Sizeof(v))
}

// reserve spends the memory that v claims, before its values are read.
func reserve(v *C.matvar_t, budget *limit.Budget, depth int) error {
	if v == nil {
		return nil
	}
	if depth > limit.Nesting {
		return errNesting
	}
	need := 0.0
	if v.class_type != classSparse && isKnown(v) {
		need = float64(max(1, C.Mat_SizeOfClass(C.int(v.class_type))))
		for _, d := range dimensions(v) {
			need *= float64(d)
		}
	}
	if err := budget.Spend(arrayOverhead + int64(min(need, math.MaxInt64/2))); err != nil {
		return err
	}
	for _, child := range children(v) {
		if err := reserve(child, budget, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// convert describes v, whose values have been read. libmatio numbers its
// classes and types as the version 5 format does.
func (p *parser) convert(v *C.matvar_t) (n node, err error) {
	if v == nil {
		return n, nil
	}
	a := &n.Array
	a.Name = nameOf(v)
	switch {
	case !a.SetShape(dimensions(v)):
	case v.class_type == classChar:
		err = p.chars(a, view(uint32(v.data_type), v.data, int(v.nbytes)))
	case a.Rows == 0 || a.Cols == 0:
	case !isKnown(v):
		a.Unreadable = isUnknown
	case v.isComplex != 0:
		a.Unreadable = isComplex
	case v.class_type == classStruct && a.Rows*a.Cols != 1:
		a.Unreadable = isStructs
	case v.class_type == classCell || v.class_type == classStruct:
		a.Struct = v.class_type == classStruct
		for _, child := range children(v) {
			cell, err := p.convert(child)
			if err != nil {
				return n, err
			}
			n.Cells = append(n.Cells, cell)
		}
	case v.data == nil:
		err = errDamaged
	case v.class_type == classSparse:
		a.Sparse, err = p.convertSparse((*C.mat_sparse_t)(v.data), uint32(v.data_type))
	default:
		e := view(uint32(v.data_type), v.data, int(v.nbytes))
		n.raw, n.Size = e.data, len(e.data)
		a.Type, err = p.typeOf(e)
	}
	return n, err
}

func (p *parser) convertSparse(from *C.mat_sparse_t, kind uint32) (s *array.Sparse, err error) {
	s = &array.Sparse{}
	if s.Index, err = p.counts(view(C.MAT_T_UINT32, unsafe.Pointer(from.ir), 4*int(from.nir))); err != nil {
		return nil, err
	}
	if s.Start, err = p.counts(view(C.MAT_T_UINT32, unsafe.Pointer(from.jc), 4*int(from.njc))); err != nil {
		return nil, err
	}
	if from.ndata > 0 {
		s.Values, err = p.floats(view(kind, from.data, storage[kind].Size*int(from.ndata)))
	}
	return s, err
}

// view presents C memory as an element.
func view(kind uint32, data unsafe.Pointer, size int) element {
	if data == nil {
		return element{kind: kind}
	}
	return element{kind, unsafe.Slice((*byte)(data), size)}
}
