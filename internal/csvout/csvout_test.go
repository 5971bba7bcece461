package csvout

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestCell(t *testing.T) {
	for _, text := range []string{"=1+1", "+a", "@x", "-a", "-1+1", " =1", "\t=1", "=", "-Inf", "+0x1p2", "--1", "-1e999"} {
		if got := Cell(text); got != "'"+text {
			t.Errorf("Cell(%q) = %q, want it guarded", text, got)
		}
	}
	for _, text := range []string{"", "-1", "+1", "-2.5e-3", "a=b", "+", "-", "é", "'x"} {
		if got := Cell(text); got != text {
			t.Errorf("Cell(%q) = %q, want it unchanged", text, got)
		}
	}
}

func FuzzHeader(f *testing.F) {
	for _, seed := range []string{"plain", `say "hi"`, "a,b", "two\nlines", " pad ", "=1;=2", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cells, err := csv.NewReader(bytes.NewReader(Header("first", text))).Read()
		if want := strings.ReplaceAll(Cell(text), "\r\n", "\n"); err != nil || len(cells) != 2 || cells[1] != want {
			t.Errorf("%q reads back as %q, %v", text, cells, err)
		}
	})
}

func TestNumbers(t *testing.T) {
	for x, want := range map[float64]string{0: "0", 1: "1", 0.25: "0.25", 1e-9: "0.000000001", 4e-10: "0", 1 - 1e-12: "1", -0.5: "-0.5"} {
		if got := string(AppendShare(nil, x)); got != want {
			t.Errorf("AppendShare(%v) = %s, want %s", x, got, want)
		}
	}
	if got := string(AppendNumber(nil, math.NaN())); got != "NA" {
		t.Errorf("NaN is written %s", got)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 10000 {
		x := random.Float64()
		if back, err := strconv.ParseFloat(string(AppendShare(nil, x)), 64); err != nil || math.Abs(back-x) > 0.501/shareUnit {
			t.Fatalf("the share %v reads back as %v, %v", x, back, err)
		}
		x = random.NormFloat64() * math.Pow(10, float64(random.IntN(60)-30))
		if back, err := strconv.ParseFloat(string(AppendNumber(nil, x)), 64); err != nil || back != x {
			t.Fatalf("%v reads back as %v, %v", x, back, err)
		}
	}
}

func appendIndex(line []byte, i int) []byte { return strconv.AppendInt(line, int64(i), 10) }

func TestWriteRowsKeepsOrder(t *testing.T) {
	for _, rows := range []int{0, 1, 8, 64, 1001} {
		var want []byte
		for i := range rows {
			want = append(appendIndex(want, i), '\n')
		}
		for _, threads := range []int{1, 3} {
			var got bytes.Buffer
			if err := WriteRows(t.Context(), &got, threads, rows, chunkCells/8, appendIndex); err != nil || !bytes.Equal(got.Bytes(), want) {
				t.Errorf("%d rows on %d threads: wrong text, or %v", rows, threads, err)
			}
		}
	}
}

func TestWriteRowsStops(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := WriteRows(t.Context(), w, 2, 100, 1, appendIndex); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("on a closed pipe: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := WriteRows(ctx, io.Discard, 2, 100, 1, appendIndex); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
}

func BenchmarkAppend(b *testing.B) {
	for name, format := range map[string]func([]byte, float64) []byte{"Share": AppendShare, "Number": AppendNumber} {
		b.Run("format="+name, func(b *testing.B) {
			line, x := make([]byte, 0, 32), 0.1
			for b.Loop() {
				x = 3.9 * x * (1 - x)
				format(line, x)
			}
		})
	}
}
