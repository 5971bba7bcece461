package backend

import (
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	list := []Backend{{Name: "avx2", ISA: AVX2}, {Name: "portable"}}
	for _, c := range []struct{ name, want, cause string }{
		{"", "avx2", ""},
		{"portable", "portable", ""},
		{" Portable", "portable", ""},
		{"avx512", "avx2", "processor lacks"},
		{"neon", "avx2", "processor lacks"},
		{"openblas", "avx2", "-tags openblas"},
		{"cuda", "avx2", "SSIMV_BACKEND=cuda: no such back end; unset it or choose from avx2, portable"},
	} {
		got, err := choose(c.name, list)
		if got.Name != c.want || (err == nil) != (c.cause == "") || err != nil && !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q gives %s, %v; want %s, %q", c.name, got.Name, err, c.want, c.cause)
		}
	}
}

func TestNEONIsOfferedOnArm64Alone(t *testing.T) {
	names, arm := Names(Available()), runtime.GOARCH == "arm64"
	if slices.Contains(names, "neon") != arm || arm && slices.Contains(names, "avx2") {
		t.Errorf("%s offers %v", runtime.GOARCH, names)
	}
}
