package matfile

import (
	"bufio"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

const (
	headerSize = 128
	tagSize    = 8
	leadSize   = 32 // the flags and dimensions of a matrix
	version5   = 0x0100
	version73  = 0x0200

	typeMatrix     = 14
	typeCompressed = 15
)

// File is the contents of a MAT-file.
type File struct {
	Variables []*array.Array
	// Junk is the number of bytes after the last variable that are not a variable.
	Junk int64
}

// Read reads the MAT-file r, which is the file at path.
func Read(ctx context.Context, r io.ReaderAt, path string, budget *limit.Budget) (File, error) {
	var header [headerSize]byte
	n, _ := r.ReadAt(header[:], 0) // a short file has no signature
	p := parser{ctx: ctx, budget: budget, order: binary.LittleEndian}
	mark := string(header[headerSize-2:])
	if mark == "MI" {
		p.order = binary.BigEndian
	}
	switch version := p.order.Uint16(header[headerSize-4:]); {
	case n < headerSize || mark != "IM" && mark != "MI" || version != version5 && version != version73:
		return File{}, errors.New("it is not a MATLAB file of version 5 or later; in MATLAB or Octave, write it with save -v7")
	case version == version73:
		variables, err := readHDF5(ctx, path, budget)
		return File{Variables: variables}, err
	}
	return p.readVariables(r)
}

func (p *parser) readVariables(r io.ReaderAt) (f File, err error) {
	size := p.budget.FileSize
	for at, count := int64(headerSize), 0; at < size; count++ {
		var start [tagSize + leadSize]byte
		n, _ := r.ReadAt(start[:], at)
		kind, length := p.order.Uint32(start[:]), int64(p.order.Uint32(start[4:]))
		if kind == typeMatrix && p.isOverstated(length, start[tagSize:]) {
			length -= overstated
		}
		switch isVariable := n >= tagSize && (kind == typeMatrix || kind == typeCompressed); {
		case !isVariable && count > 0:
			f.Junk = size - at
			return f, nil
		case !isVariable:
			return f, errors.New("it is damaged: no variable follows its header")
		case length > size-at-tagSize:
			return f, fmt.Errorf("it is cut short: the variable at byte %d claims %d bytes, and %d follow", at, length, size-at-tagSize)
		case count == limit.Variables:
			return f, fmt.Errorf("it has more than %d variables", limit.Variables)
		}
		a, err := p.readVariable(io.NewSectionReader(r, at+tagSize, length), kind == typeCompressed)
		if err != nil {
			return f, fmt.Errorf("the variable at byte %d: %w", at, err)
		}
		if a.Name != "" { // MATLAB keeps the insides of objects in a variable without a name
			f.Variables = append(f.Variables, a)
		}
		at += tagSize + length
	}
	return f, nil
}

func (p *parser) readVariable(r *io.SectionReader, compressed bool) (*array.Array, error) {
	var body []byte
	var err error
	if compressed {
		body, err = p.inflate(r)
	} else {
		body, err = p.budget.Read(p.ctx, r, r.Size())
	}
	if err != nil {
		return nil, err
	}
	return p.matrix(body, 0)
}

// inflate returns the body of the matrix element in a zlib stream.
func (p *parser) inflate(r io.Reader) ([]byte, error) {
	z, err := zlib.NewReader(bufio.NewReader(r))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	var tag [tagSize]byte
	if _, err := io.ReadFull(z, tag[:]); err != nil || p.order.Uint32(tag[:]) != typeMatrix {
		return nil, errDamaged
	}
	length := int64(p.order.Uint32(tag[4:]))
	body, err := p.budget.ReadAtMost(p.ctx, z, length)
	if err != nil {
		return nil, err
	}
	// Octave overstates the length a little for each short text, which takes at least 56 bytes.
	if short := length - int64(len(body)); short%overstated != 0 || short/overstated > int64(len(body))/56 {
		return nil, errors.New("it is cut short or damaged")
	}
	// Reaching the end, after at most some padding, verifies the checksum.
	if _, err := io.CopyN(io.Discard, z, tagSize); err != io.EOF {
		return nil, fmt.Errorf("%w: its length or checksum is wrong", errDamaged)
	}
	return body, nil
}
