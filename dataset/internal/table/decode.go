package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// signatureSize bytes are enough to recognise a format or an encoding.
const signatureSize = 64

// otherFormats are the signatures of files that get mistaken for text.
var otherFormats = []struct{ signature, cause string }{
	{"PK\x03\x04", "it is an Excel workbook or a zip archive; give a workbook the ending .xlsx, or unpack an archive"},
	{"\xd0\xcf\x11\xe0", "it is an old Excel workbook; save it as .xlsx or CSV"},
	{"PAR1\x15", "it is a Parquet file; give it the ending .parquet"},
	{"\x89HDF", "it is an HDF5 file; save it as CSV or .npz"},
	{"\x93NUMPY", "it is a NumPy file; unpack it and give it the ending .npy"},
	{"MATLAB 5.0 MAT", "it is a MATLAB file; unpack it and give it the ending .mat"},
	{"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it or use gzip"},
	{"\xfd7zXZ", "it is compressed with xz; unpack it or use gzip"},
	{"BZh91AY", "it is compressed with bzip2; unpack it or use gzip"},
	{"\xff\xfe\x00\x00", "it is in UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "it is in UTF-32; save it as UTF-8"},
	{"version https://git-lfs", "it is a Git LFS pointer; fetch the data with git lfs pull"},
}

// Encoding returns the character encoding with the given name.
func Encoding(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		name = alias
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q; try utf-8, utf-16le, windows-1251, gbk or shift_jis", name)
	}
	return enc, nil
}

// Decode returns the text of f: unpacked, without a byte-order mark, and in
// UTF-8 if its encoding is marked or named.
func Decode(f *os.File, size int64, encodingName string) (io.Reader, error) {
	r := bufio.NewReader(f)
	head, _ := r.Peek(signatureSize) // an error comes back on the next read
	if bytes.HasPrefix(head, []byte{0x1f, 0x8b}) {
		z, err := gzip.NewReader(r)
		if err != nil {
			return nil, fmt.Errorf("its gzip header is damaged: %w", err)
		}
		r = bufio.NewReader(&unpacker{z: z, fileSize: size})
		head, _ = r.Peek(signatureSize)
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(format.signature)) {
			return nil, errors.New(format.cause)
		}
	}
	if order, ok := utf16Order(head); ok {
		return utf.UTF16(order, utf.UseBOM).NewDecoder().Reader(r), nil
	}
	if bom := "\ufeff"; bytes.HasPrefix(head, []byte(bom)) {
		_, err := r.Discard(len(bom))
		return r, err
	}
	if encodingName == "" {
		return r, nil
	}
	enc, err := Encoding(encodingName)
	if err != nil {
		return nil, err
	}
	return enc.NewDecoder().Reader(r), nil
}

// Head returns the start of a file's text, or nothing if it has none.
func Head(path string) []byte {
	const size = 4 << 10
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	r, err := Decode(f, size, "")
	if err != nil {
		r = io.NewSectionReader(f, 0, size)
	}
	head, _ := io.ReadAll(io.LimitReader(r, size)) // an error is reported when the file is read
	return head
}

// DecodeBytes returns texts, which are in the named encoding, in UTF-8. Without a
// name they are taken for Windows-1252, which keeps any two of them apart.
func DecodeBytes(texts []string, encodingName string) ([]string, error) {
	decode := func(text string) (string, error) {
		runes := make([]rune, len(text))
		for i := range len(text) {
			runes[i] = legacyRune(text[i])
		}
		return string(runes), nil
	}
	if encodingName != "" {
		enc, err := Encoding(encodingName)
		if err != nil {
			return nil, err
		}
		decode = enc.NewDecoder().String
	}
	decoded := make([]string, len(texts))
	for i, text := range texts {
		var err error
		if decoded[i], err = decode(text); err != nil || strings.ContainsRune(decoded[i], utf8.RuneError) {
			return nil, fmt.Errorf("text %d, %.40q, is not in the encoding %s", i+1, text, encodingName)
		}
	}
	return decoded, nil
}

// legacyRune reads a byte as Windows-1252, and the five that it lacks as Latin-1.
func legacyRune(c byte) rune {
	if r := charmap.Windows1252.DecodeByte(c); r != utf8.RuneError {
		return r
	}
	return rune(c)
}

// utf16Order recognises UTF-16 by its mark, or by a zero in every other byte.
func utf16Order(head []byte) (utf.Endianness, bool) {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(head) / 4; {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), zeros[0] == 0 && zeros[1] > most:
		return utf.LittleEndian, true
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), zeros[1] == 0 && zeros[0] > most:
		return utf.BigEndian, true
	}
	return utf.LittleEndian, false
}

// unpacker reads a gzip stream up to the limit on decompression.
type unpacker struct {
	z              *gzip.Reader
	read, fileSize int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.z.Read(p)
	u.read += int64(n)
	switch {
	case err == nil:
		return n, limit.Unpacked(u.read, u.fileSize)
	case err != io.EOF:
		return n, fmt.Errorf("its gzip data is cut short or damaged: %w", err)
	}
	return n, io.EOF
}

// text returns a cell as trimmed, composed UTF-8. Bytes that are not UTF-8
// are taken for Windows-1252.
func (t *Table) text(cell []byte) string {
	if isPlain(cell) {
		return string(cell)
	}
	var s strings.Builder
	for len(cell) > 0 {
		r, n := utf8.DecodeRune(cell)
		if r == utf8.RuneError && n == 1 {
			r = legacyRune(cell[0])
			t.legacy.Store(true)
		}
		if r == '\u00a0' {
			r = ' '
		}
		s.WriteRune(r)
		cell = cell[n:]
	}
	return norm.NFC.String(strings.TrimFunc(s.String(), func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b'
	}))
}

// isPlain reports whether a cell is printable ASCII with no space around it.
func isPlain(cell []byte) bool {
	for _, c := range cell {
		if c < ' ' || c >= utf8.RuneSelf {
			return false
		}
	}
	return len(cell) == 0 || cell[0] != ' ' && cell[len(cell)-1] != ' '
}
