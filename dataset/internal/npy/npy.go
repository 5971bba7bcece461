package npy

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

const (
	signature = "\x93NUMPY"
	// maxHeader is the longest header that version 1.0 of the format allows. That of a matrix
	// takes 128 bytes.
	maxHeader = 1 << 16
	// stringOverhead is the memory that a string takes beyond its text.
	stringOverhead = 16
)

var (
	typeEntry  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([<>|=]?)([a-zA-Z])(\d*)[^'"]*['"])`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)

	errHeader = errors.New("its NumPy header is damaged")
)

// Read returns the unnamed array in a .npy file, which must stay open while it is used.
func Read(ctx context.Context, file io.ReaderAt, budget *limit.Budget) (*array.Array, error) {
	size := budget.FileSize
	return read(ctx, io.NewSectionReader(file, 0, size), size, "", budget, (*array.Array).SetShape, func(start int64) io.ReaderAt {
		return io.NewSectionReader(file, start, size-start)
	})
}

// ReadArchive returns the arrays in a .npz file, which must stay open while they are used.
func ReadArchive(ctx context.Context, file io.ReaderAt, budget *limit.Budget) ([]*array.Array, error) {
	return readArchive(ctx, file, budget, (*array.Array).SetShape)
}

// shaper sets the rows and columns of an array that has dims, and reports whether it could.
type shaper func(a *array.Array, dims []int) bool

func readArchive(ctx context.Context, file io.ReaderAt, budget *limit.Budget, shape shaper) ([]*array.Array, error) {
	archive, err := zip.NewReader(file, budget.FileSize)
	if err != nil {
		return nil, fmt.Errorf("it is not a .npz file, or is cut short: %w", err)
	}
	if len(archive.File) > limit.Variables {
		return nil, fmt.Errorf("it has more than %d arrays", limit.Variables)
	}
	var arrays []*array.Array
	for _, f := range archive.File {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok || strings.HasPrefix(name, "__MACOSX/") {
			continue
		}
		a, err := readMember(ctx, f, strings.ToValidUTF8(name, "?"), budget, shape)
		if err != nil {
			return nil, fmt.Errorf("array %q: %w", name, err)
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}

func readMember(ctx context.Context, f *zip.File, name string, budget *limit.Budget, shape shaper) (*array.Array, error) {
	size := int64(f.UncompressedSize64)
	if err := limit.Unpacked(size, budget.FileSize); err != nil {
		return nil, err
	}
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return read(ctx, r, size, name, budget, shape, func(start int64) io.ReaderAt {
		return lazy(sync.OnceValues(func() (*bytes.Reader, error) {
			data, err := unpack(ctx, f, budget)
			if err != nil {
				return nil, err
			}
			return bytes.NewReader(data[start:]), nil
		}))
	})
}

// unpack returns a whole member of an archive, with its checksum verified.
func unpack(ctx context.Context, f *zip.File, budget *limit.Budget) ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	data, err := budget.Read(ctx, r, int64(f.UncompressedSize64))
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(io.Discard, r); err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return data, nil
}

// lazy is data that is loaded when it is first read.
type lazy func() (*bytes.Reader, error)

func (load lazy) ReadAt(p []byte, at int64) (int, error) {
	r, err := load()
	if err != nil {
		return 0, err
	}
	return r.ReadAt(p, at)
}

// read parses the header in r, which has size bytes. values gives the bytes from an offset on.
func read(ctx context.Context, r io.Reader, size int64, name string, budget *limit.Budget, shape shaper, values func(start int64) io.ReaderAt) (*array.Array, error) {
	header, start, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	a := &array.Array{Name: name}
	if err := describe(a, header, shape); err != nil || a.Unreadable != "" {
		return a, err
	}
	itemSize := a.Type.Size
	if a.Type.Kind == 'U' {
		itemSize *= 4
	}
	if need := float64(a.Rows) * float64(a.Cols) * float64(itemSize); need != float64(size-start) {
		return nil, fmt.Errorf("it is cut short or damaged: its header claims %d×%d values in %.0f bytes, and %d follow", a.Rows, a.Cols, need, size-start)
	}
	if a.Type.Kind != 'U' && a.Type.Kind != 'S' {
		a.Data = values(start)
		return a, nil
	}
	if err := budget.Spend(int64(a.Rows*a.Cols) * stringOverhead); err != nil {
		return nil, err
	}
	raw, err := budget.Read(ctx, r, size-start)
	if err == nil {
		_, err = io.Copy(io.Discard, r) // an archive verifies its checksum at the end
	}
	a.Texts = decodeTexts(raw, itemSize, a.Type)
	return a, err
}

// readHeader returns the dictionary and the offset of the values.
func readHeader(r io.Reader) (header string, start int64, err error) {
	lead := make([]byte, len(signature)+2)
	if _, err := io.ReadFull(r, lead); err != nil || !bytes.HasPrefix(lead, []byte(signature)) {
		return "", 0, errors.New("it is not a NumPy file; write it with numpy.save")
	}
	version := lead[len(signature)]
	if version < 1 || version > 3 {
		return "", 0, fmt.Errorf("it has NumPy format %d, and only 1 to 3 are known", version)
	}
	length := make([]byte, min(2*version, 4))
	if _, err := io.ReadFull(r, length); err != nil {
		return "", 0, errHeader
	}
	n := array.Type{Size: len(length)}.Bits(length)
	if n > maxHeader {
		return "", 0, fmt.Errorf("%w: it claims %d bytes, and the limit is %d", errHeader, n, maxHeader)
	}
	text := make([]byte, n)
	if _, err := io.ReadFull(r, text); err != nil {
		return "", 0, errHeader
	}
	return string(text), int64(len(lead) + len(length) + len(text)), nil
}

// describe sets the type, order and shape of a from a header.
func describe(a *array.Array, header string, setShape shaper) error {
	typ, order, shape := typeEntry.FindStringSubmatch(header), orderEntry.FindStringSubmatch(header), shapeEntry.FindStringSubmatch(header)
	if typ == nil || order == nil || shape == nil {
		return errHeader
	}
	var dims []int
	for field := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		d, err := strconv.Atoi(field)
		if err != nil {
			return errHeader
		}
		dims = append(dims, d)
	}
	if !setShape(a, dims) {
		return nil
	}
	a.RowMajor = order[1] == "False"
	kind := strings.Replace(typ[2], "b", "u", 1) // a Boolean is a byte
	size, _ := strconv.ParseInt(typ[3], 10, 24)  // no size is 0, and an absurd one cannot match the data
	wide := size == 2 || size == 4 || size == 8
	switch {
	case kind == "f" && wide, (kind == "i" || kind == "u") && (wide || size == 1), (kind == "U" || kind == "S") && size > 0 && a.IsVector():
		a.Type = array.Type{Kind: kind[0], Size: int(size), BigEndian: typ[1] == ">"}
	case kind == "O":
		a.Unreadable = "pickled Python objects; save each view as its own array, after astype(float) or astype(str)"
	case kind == "":
		a.Unreadable = "a structured array; save a plain array of numbers"
	default:
		a.Unreadable = fmt.Sprintf("of NumPy type %.20s; convert it with astype(float)", kind+typ[3])
	}
	return nil
}

// decodeTexts cuts raw into strings of bytes or of UTF-32, padded with zeros.
func decodeTexts(raw []byte, itemSize int, t array.Type) []string {
	texts := make([]string, len(raw)/itemSize)
	unit := array.Type{Size: 4, BigEndian: t.BigEndian}
	var runes []rune
	for i := range texts {
		item := raw[i*itemSize:][:itemSize]
		if t.Kind == 'U' {
			for runes = runes[:0]; len(item) > 0; item = item[unit.Size:] {
				runes = append(runes, rune(unit.Bits(item)))
			}
			item = []byte(string(runes))
		}
		texts[i] = string(bytes.Trim(item, "\x00 "))
	}
	return texts
}
