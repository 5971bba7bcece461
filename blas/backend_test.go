package blas

import (
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestBackendNamesTheOneInUse(t *testing.T) {
	var seen []string
	kerneltest.ForEachBackend(t, func(*testing.T) { seen = append(seen, Backend()) })
	if got := strings.Join(Backends(), " "); got != strings.Join(seen, " ") || !strings.HasSuffix(got, "portable") {
		t.Errorf("Backends gives %s; ran on %v", got, seen)
	}
}
