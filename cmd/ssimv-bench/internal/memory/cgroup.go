package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A mount shows the control groups from group down in the folder dir.
type mount struct{ group, dir string }

// A hierarchy is one version of control groups.
type hierarchy struct {
	fileSystem string
	controller string // empty in version 2
	usual      mount
	files      []string
}

var hierarchies = []hierarchy{
	{"cgroup", "memory", mount{"/", "/sys/fs/cgroup/memory"}, []string{"memory.limit_in_bytes"}},
	// Above memory.high a process is not killed, but is slowed almost to a halt.
	{"cgroup2", "", mount{"/", "/sys/fs/cgroup"}, []string{"memory.max", "memory.high"}},
}

// cgroupLimit returns the least memory limit of this process's control group
// and those above it, in version 1 or 2, given the root of the file system.
func cgroupLimit(root fs.FS) Size {
	least := Unlimited
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // no file, no groups
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // id, controllers, path
		for _, h := range hierarchies {
			if len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), h.controller) {
				least = min(least, h.limit(root, path.Join("/", fields[2])))
			}
		}
	}
	return least
}

// limit returns the least limit of group and of those above it that are in view.
func (h hierarchy) limit(root fs.FS, group string) Size {
	least, m := Unlimited, h.mountOf(root, group)
	for below := path.Join("/", strings.TrimPrefix(group, m.group)); ; below = path.Dir(below) {
		for _, file := range h.files {
			text, _ := fs.ReadFile(root, path.Join(".", m.dir, below, file))
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
				least = min(least, Size(limit))
			}
		}
		if below == "/" {
			return least
		}
	}
}

var unescapeMount = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace

// mountOf returns the last mount that shows group. A container may see only its
// own group and those below it.
func (h hierarchy) mountOf(root fs.FS, group string) mount {
	found := h.usual
	mounts, _ := fs.ReadFile(root, "proc/self/mountinfo")
	for line := range strings.Lines(string(mounts)) {
		before, after, _ := strings.Cut(line, " - ")
		where, what := strings.Fields(before), strings.Fields(after) // id, parent, device, root, folder; type, source, options
		if len(where) < 5 || len(what) < 3 || what[0] != h.fileSystem ||
			h.controller != "" && !slices.Contains(strings.Split(what[2], ","), h.controller) {
			continue
		}
		if m := (mount{unescapeMount(where[3]), unescapeMount(where[4])}); m.group == "/" || strings.HasPrefix(group+"/", m.group+"/") {
			found = m
		}
	}
	return found
}
