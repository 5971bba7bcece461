package number

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func scan(text string, point byte) (float64, int) {
	return Scan(append([]byte(text), make([]byte, Padding)...), 0, point)
}

// checkScan checks that what Scan takes from text is what strconv makes of it.
func checkScan(t *testing.T, text string) (end int) {
	x, end := scan(text, '.')
	if end < 0 {
		return end
	}
	if math.IsNaN(x) && strings.EqualFold(strings.TrimPrefix(text[:end], "-"), "nan") {
		return end
	}
	if want, err := strconv.ParseFloat(text[:end], 64); err != nil || math.Float64bits(x) != math.Float64bits(want) {
		t.Fatalf("%q: got %v from %d bytes, want %v (%v)", text, x, end, want, err)
	}
	return end
}

func FuzzScan(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "5.", ".5", "1e", "1e+", "1e5", "1E-005", "1e0001", "1e22", "1e23", "1e-27", "1e-28", "nan", "-NaN", "inf",
		"9007199254740993", "9007199254740992.5", "18446744073709551616", "0.000000000000000000001234567", "1.00000000000000011102230246251565",
		"1.2345678,9", "1.5\xb0", "0e999", "2.2250738585072011e-308",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { checkScan(t, text) })
}

func TestScanRoundsTheUsualFormatsExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := (1 + rng.Float64()) * math.Pow10(rng.IntN(14)-7) * float64(1-2*rng.IntN(2))
		for _, text := range []string{strconv.FormatFloat(x, 'g', -1, 64), strconv.FormatFloat(x, 'e', 18, 64), strconv.FormatFloat(x, 'f', rng.IntN(10), 64)} {
			if end := checkScan(t, text+",1"); end != len(text) {
				t.Fatalf("%q: the fast path ended at %d", text, end)
			}
		}
		// Odd numbers above 2^53 lie halfway between two float64 values.
		checkScan(t, strconv.FormatUint(1<<53+rng.Uint64N(1<<53)|1, 10)+".0")
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct {
		text  string
		point byte
		want  float64
	}{{"+1.5", '.', 1.5}, {"1,5e1", ',', 15}, {"\u22122", '.', -2}, {"1e999", '.', math.Inf(1)}, {"-Infinity", '.', math.Inf(-1)}} {
		if got, ok := Parse(c.text, c.point); !ok || got != c.want {
			t.Errorf("%q: got %v, %v, want %v", c.text, got, ok, c.want)
		}
	}
	for _, text := range []string{"", "nan", "0x10", "1_000", "1.5", "1,2,3", "1 2", "5%"} {
		if got, ok := Parse(text, ','); ok {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	for _, text := range []string{"-0.1234567", "-0.12345678901234567"} {
		b.Run("digits="+strconv.Itoa(len(text)-len("-0.")), func(b *testing.B) {
			padded := append([]byte(text), make([]byte, Padding)...)
			for b.Loop() {
				Scan(padded, 0, '.')
			}
		})
	}
}
