package table

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

func write(t *testing.T, text string) (path string) {
	path = filepath.Join(t.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// readColumns returns the text of every cell, by column.
func readColumns(t *testing.T, text string, opts Options) ([][]string, error) {
	table, err := Open(t.Context(), write(t, text), opts)
	if err != nil {
		return nil, err
	}
	extent, err := table.Count(t.Context(), -1, 0, 0)
	if err != nil {
		return nil, err
	}
	r, err := table.NewReader(t.Context(), SkipBlank, 2)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	columns, sinks := make([][]string, table.Width), make([]Sink, table.Width)
	for j := range columns {
		columns[j] = make([]string, extent.Rows)
		sinks[j].Texts = columns[j]
	}
	return columns, r.Read(extent.Rows, func(i int) int { return i }, sinks)
}

// Whatever encoding/csv writes must come back.
func FuzzCells(f *testing.F) {
	f.Add("a", "1.5", "", false)
	f.Add(`5" disk`, "x,y", "two\nlines", true)
	f.Add(`"`, `;"`, "a\t\"\n\"b", false)
	f.Fuzz(func(t *testing.T, a, b, c string, crlf bool) {
		for _, cell := range []string{a, b, c} {
			if cell != strings.TrimSpace(cell) || strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII || r == 0 || r == '\r' }) {
				t.Skip("the reader trims and decodes such text")
			}
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.UseCRLF = crlf
		if err := w.WriteAll([][]string{{"p", "q", "r"}, {"s", a, b}, {c, "t", a}}); err != nil {
			t.Fatal(err)
		}
		got, err := readColumns(t, text.String(), Options{Delimiter: ',', Decimal: '.', NoHeader: true})
		if want := [][]string{{"p", "s", c}, {"q", a, "t"}, {"r", b, a}}; (err != nil || !reflect.DeepEqual(got, want)) && !isTotal([]byte(c)) {
			t.Fatalf("%q: got %q, %v", text.String(), got, err)
		}
	})
}

func TestLineEndsAndQuotesAcrossBuffers(t *testing.T) {
	for _, end := range []string{"\n", "\r", "\r\n", "\r\r\n"} {
		tail := end + "\"c" + end + `""d",e` + end + "f,g"
		for before := range len(tail) + 1 {
			long := strings.Repeat("b", bufferSize-before-len("a,"))
			got, err := readColumns(t, "a,"+long+tail, Options{NoHeader: true})
			if want := [][]string{{"a", "c\n\"d", "f"}, {long, "e", "g"}}; err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%q, %d bytes before the buffer ends: got %.10q, %v", end, before, got, err)
			}
		}
	}
}

func TestCount(t *testing.T) {
	table, err := Open(t.Context(), write(t, "i,u\n1,5\n\n,\n2,6\n,\n\n\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	got, err := table.Count(t.Context(), -1, 8, math.MaxInt64)
	if want := (Extent{Rows: 3, Blank: 1, Filled: 2, EmptyTail: 1, BlankTail: 2, Numbered: true, BlankHash: got.BlankHash}); err != nil || got != want {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
}

func TestLimits(t *testing.T) {
	for cause, text := range map[string]string{
		"longer than 64 MiB":        strings.Repeat("1", limit.Line+2*bufferSize),
		"more than 2097152 columns": strings.Repeat("1,", limit.Columns) + "1\n",
	} {
		if _, err := Open(t.Context(), write(t, text), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestGzipStopsAtTheLimit(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(slices.Repeat([]byte("0\n"), 1<<20))
	w.Close()
	z, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	const free = 256 << 20 // counted as read already, which spares the test the time
	if _, err := io.Copy(io.Discard, &unpacker{z: z, read: free, fileSize: int64(packed.Len())}); err == nil || !strings.Contains(err.Error(), "unpacks to more than") {
		t.Errorf("got %v", err)
	}
}
