package model

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
)

// A model file is a header, a body and a checksum of both. docs/model.md gives
// the layout.
const (
	// fileMagic has a high byte and a line end, which a transfer as text alters.
	fileMagic = "\x89SSIMV\r\n"
	// fileVersion rises when the body's layout or meaning changes. A new setting
	// or section is no such change, since both are stored by name.
	fileVersion  = 2
	lengthOffset = len(fileMagic) + 4
	headerSize   = lengthOffset + 8
	checksumSize = 4
)

// Save checks the model, and writes it in the format that [Load] reads.
func (m *Model) Save(w io.Writer) error {
	if len(m.Views) == 0 {
		return ErrEmpty
	}
	if err := m.check(); err != nil {
		return fmt.Errorf("the model cannot be saved: %w", err)
	}
	_, err := w.Write(seal(fileVersion, m.encode()))
	return err
}

// Load reads r to its end, and returns the model that [Model.Save] wrote there.
// That model predicts exactly as the saved one did. Load uses memory in
// proportion to the bytes that it has read, whatever sizes they claim.
func Load(r io.Reader) (*Model, error) {
	version, body, err := unseal(r)
	if err != nil {
		return nil, err
	}
	m, err := decode(version, body)
	if errors.As(err, new(unknownSection)) {
		return nil, err
	}
	if err == nil {
		err = m.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the model file is invalid: %w", err)
	}
	return m, nil
}

// seal returns the file that holds body.
func seal(version uint32, body []byte) []byte {
	file := append(make([]byte, 0, headerSize+len(body)+checksumSize), fileMagic...)
	file = binary.LittleEndian.AppendUint32(file, version)
	file = binary.LittleEndian.AppendUint64(file, uint64(len(body)))
	file = append(file, body...)
	return binary.LittleEndian.AppendUint32(file, crc32.ChecksumIEEE(file))
}

// unseal checks a file's header, length and checksum, and returns its version
// and body.
func unseal(r io.Reader) (uint32, []byte, error) {
	var file bytes.Buffer
	if _, err := file.ReadFrom(io.LimitReader(r, int64(headerSize))); err != nil {
		return 0, nil, fmt.Errorf("reading the model: %w", err)
	}
	size, err := fileSize(file.Bytes())
	if err != nil {
		return 0, nil, err
	}
	if _, err := file.ReadFrom(io.LimitReader(r, size-int64(headerSize)+1)); err != nil {
		return 0, nil, fmt.Errorf("reading the model: %w", err)
	}
	if int64(file.Len()) < size {
		return 0, nil, fmt.Errorf("the model file is truncated: it has %d of %d bytes; copy it again or refit", file.Len(), size)
	}
	if int64(file.Len()) > size {
		return 0, nil, fmt.Errorf("the model file is corrupt: it goes on past its %d bytes; copy it again or refit", size)
	}
	content, checksum := file.Next(file.Len()-checksumSize), file.Bytes()
	if crc32.ChecksumIEEE(content) != binary.LittleEndian.Uint32(checksum) {
		return 0, nil, errors.New("the model file is corrupt: its checksum does not match; copy it again or refit")
	}
	return binary.LittleEndian.Uint32(content[len(fileMagic):]), content[headerSize:], nil
}

// fileSize returns the size of the whole file that a header claims.
func fileSize(header []byte) (int64, error) {
	if len(header) == 0 {
		return 0, errors.New("the model file is empty")
	}
	if n := min(len(header), len(fileMagic)); string(header[:n]) != fileMagic[:n] {
		return 0, errors.New("this is not an ssimv model file; a fit writes one, named model.ssimv")
	}
	if len(header) < headerSize {
		return 0, errors.New("the model file is truncated: it ends within its header; copy it again or refit")
	}
	version, length := binary.LittleEndian.Uint32(header[len(fileMagic):]), binary.LittleEndian.Uint64(header[lengthOffset:])
	if version > fileVersion {
		return 0, fmt.Errorf("the model file has format version %d, which is newer than this release's version %d; upgrade ssimv", version, fileVersion)
	}
	if version == 0 || length > math.MaxInt64/2 {
		return 0, errors.New("the model file is corrupt: its header is impossible; copy it again or refit")
	}
	return int64(length) + int64(headerSize+checksumSize), nil
}
