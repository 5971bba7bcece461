package blas

import (
	"strings"
	"testing"
)

// forEachBackend runs f as a sub-test or sub-benchmark on every back end that
// can run here. It changes package state, so f must not call t.Parallel.
func forEachBackend[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	defer func(b backend) { active, isa = b, b.isa }(active)
	for _, b := range available() {
		active, isa = b, b.isa
		t.Run(b.name, f)
	}
}

func TestChooseBackend(t *testing.T) {
	list := []backend{{name: "avx2", isa: avx2}, {name: "portable"}}
	for _, c := range []struct{ name, want, cause string }{
		{"", "avx2", ""},
		{"portable", "portable", ""},
		{" Portable", "portable", ""},
		{"avx512", "avx2", "processor lacks"},
		{"openblas", "avx2", "-tags openblas"},
		{"cuda", "avx2", "SSIMV_BACKEND=cuda: no such back end; unset it or choose from avx2, portable"},
	} {
		got, err := chooseBackend(c.name, list)
		if got.name != c.want || (err == nil) != (c.cause == "") || err != nil && !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q gives %s, %v; want %s, %q", c.name, got.name, err, c.want, c.cause)
		}
	}
}

func TestBackendNamesTheOneInUse(t *testing.T) {
	var seen []string
	forEachBackend(t, func(*testing.T) { seen = append(seen, Backend()) })
	if got := strings.Join(Backends(), " "); got != strings.Join(seen, " ") || !strings.HasSuffix(got, "portable") {
		t.Errorf("Backends gives %s; ran on %v", got, seen)
	}
}
