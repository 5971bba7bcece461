package phrase

import (
	"math"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestWordsGoByTheMean(t *testing.T) {
	plain := engine.Feature{Mean: 10, Spread: 2}
	for centre, want := range map[float64]string{-math.MaxFloat64: "Very low", 9: "Low", 9.9: "Medium", 10.5: "Medium", 11: "High", 14: "Very high"} {
		if got := Word(plain, centre); got != want {
			t.Errorf("%v is %s; want %s", centre, got, want)
		}
	}
	// Logarithms bring 14 nearer to the mean.
	if got := Word(engine.Feature{Mean: 10, Spread: 2.4, Transform: &engine.FeatureTransform{Shift: 0.01}}, 14); got != "High" {
		t.Errorf("got %s", got)
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Name("größe 長 \"a\\b\""), `größe 長 "a\b"`},
		{Name("\x1b]0;\a\u009b\x7f\n\xff\u2028"), `\x1b]0;\a\u009b\x7f\n\xff\u2028`},
		{Name(""), `""`},
		{shorten("abcdefghij", 6), "abc…ij"},
		{Names(strings.Split("abcdefghijklmn", "")), "a, b, c, d, e, f, g, h, i, j, k, l and 2 more"},
		{Counted(1234567, "class"), "1,234,567 classes"},
		{Number(1694.2), "1690"},
		{Number(math.MaxFloat64), "1.8e+308"},
		{Measured(1e-17, 1), "0"},
		{Percent(0.0001) + Percent(0.9999) + Percent(1), "<1%>99%100%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s; want %s", c[0], c[1])
		}
	}
}
