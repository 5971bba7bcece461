package memory

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// A process of its own, under a real limit, must be able to allocate all that
// Limit promises.
func TestLimitUnderUlimit(t *testing.T) {
	const child, kibibytes = "SSIMV_TEST_UNDER_ULIMIT", 3 << 20
	if os.Getenv(child) != "" {
		limit := processLimit()
		if limit > kibibytes<<10 || limit < 256<<20 || Limit() > limit {
			t.Fatalf("ulimit leaves %v, and Limit is %v", limit, Limit())
		}
		runtime.KeepAlive(make([]byte, Limit()))
		return
	}
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs terabytes of addresses")
	}
	for _, flag := range []string{"-v", "-d"} {
		cmd := exec.Command("sh", "-c", fmt.Sprintf(`ulimit %s %d && exec "$0" -test.run='^%s$'`, flag, kibibytes, t.Name()), os.Args[0])
		cmd.Env = append(os.Environ(), child+"=1", "GOMAXPROCS=2")
		if text, err := cmd.CombinedOutput(); err != nil || !strings.HasPrefix(string(text), "PASS") {
			t.Errorf("ulimit %s: %v\n%.500s", flag, err, text)
		}
	}
}
