package memory

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"testing/fstest"
)

func TestSet(t *testing.T) {
	for text, want := range map[string]Size{
		"1000": 1000, "12B": 12, "1k": 1024, "4G": 4 << 30, "4GiB": 4 << 30, "4Gi": 4 << 30, "1.5 MiB": 3 << 19, "500MB": 500e6, "1e9": 1e9, "900E": Unlimited,
		"": 0, "0": 0, "-1G": 0, "G": 0, "4X": 0, "4GG": 0, "4iB": 0, "NaN": 0, "Inf": 0,
	} {
		var got Size
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("Set(%q) gives %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestString(t *testing.T) {
	for size, want := range map[Size]string{1: "1 B", 1536: "1.5 KiB", 4 << 30: "4 GiB", Unlimited: "4 EiB"} {
		if got := size.String(); got != want {
			t.Errorf("%d is %q, want %q", size, got, want)
		}
	}
}

func TestCgroupLimit(t *testing.T) {
	for name, c := range map[string]struct {
		groups string
		files  map[string]string
		want   Size
	}{
		"none":          {"", nil, Unlimited},
		"no limit":      {"0::/a\n", map[string]string{"a/memory.max": "max\n"}, Unlimited},
		"parent's":      {"0::/job/step\n", map[string]string{"job/step/memory.max": "900\n", "job/memory.max": "700\n", "other/memory.max": "5"}, 700},
		"container":     {"0::/host/path\n", map[string]string{"memory.max": "800\n"}, 800},
		"version 1":     {"3:cpu:/x\n2:blkio,memory:/a\n", map[string]string{"memory/a/memory.limit_in_bytes": "600\n", "x/memory.max": "5"}, 600},
		"high":          {"0::/job/step\n", map[string]string{"job/step/memory.max": "900\n", "job/step/memory.high": "max\n", "job/memory.high": "500\n"}, 500},
		"version 1 off": {"2:memory:/\n", map[string]string{"memory/memory.limit_in_bytes": "9223372036854771712\n"}, Unlimited},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}}
		for file, text := range c.files {
			root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
}

func TestCgroupLimitFollowsTheMounts(t *testing.T) {
	const others = "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n31 20 0:27 /docker/abc /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu\n"
	for name, c := range map[string]struct{ groups, mount, file string }{
		"child in a container": {"4:memory:/docker/abc/job\n", "/docker/abc /sys/fs/cgroup/memory ro master:9 - cgroup cgroup rw,memory", "sys/fs/cgroup/memory/job/memory.limit_in_bytes"},
		"the container itself": {"4:memory:/docker/abc/job\n", "/docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory", "sys/fs/cgroup/memory/memory.limit_in_bytes"},
		"a longer name":        {"4:memory:/docker/abcd\n", "/docker/abc /other ro - cgroup cgroup rw,memory", "sys/fs/cgroup/memory/docker/abcd/memory.limit_in_bytes"},
		"escapes, elsewhere":   {`0::/a\x2db/job`, `/a\134x2db /my\040groups rw - cgroup2 none rw`, "my groups/job/memory.max"},
	} {
		root := fstest.MapFS{
			"proc/self/cgroup":    {Data: []byte(c.groups)},
			"proc/self/mountinfo": {Data: []byte("30 20 0:26 " + c.mount + "\n" + others)},
			c.file:                {Data: []byte("400\n")},
		}
		if got := cgroupLimit(root); got != 400 {
			t.Errorf("%s: %d, want 400", name, got)
		}
	}
}

func TestPace(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	before := debug.SetMemoryLimit(-1)
	for gogc, want := range map[string]int64{"": 9 << 30, "50": before} {
		t.Setenv("GOGC", gogc)
		undo := Pace(1<<30, 10<<30)
		during := debug.SetMemoryLimit(-1)
		undo()
		if after := debug.SetMemoryLimit(-1); during != want || after != before {
			t.Errorf("GOGC=%s: the soft limit was %d, then %d; want %d, then %d", gogc, during, after, want, before)
		}
	}
}

func TestASmallHeapMayGrowByMoreThanALargeOne(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	growth := func() uint64 {
		percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(percent)
		return percent[0].Value.Uint64()
	}
	before := growth()
	undo := Pace(8*garbage, 100*garbage)
	small, held := growth(), make([]byte, 10*leastGarbage)
	for collections := 0; growth() != 100/8 && collections < 1000; collections++ {
		runtime.GC()
	}
	large := growth()
	runtime.KeepAlive(held)
	undo()
	runtime.GC()
	if after := growth(); small < 100 || large != 100/8 || after != before {
		t.Errorf("the growth was %d%%, then %d%% and %d%%, and %d%% at the end", before, small, large, after)
	}
}
