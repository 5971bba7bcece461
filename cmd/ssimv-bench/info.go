package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"text/tabwriter"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/memory"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// buildInfo is what info prints.
type buildInfo struct {
	Version  string      `json:"version"`
	Backend  string      `json:"backend"`
	Backends []string    `json:"backends"`
	CPU      string      `json:"cpu"`
	Threads  int         `json:"threads"`
	Memory   memory.Size `json:"memory_bytes"`
	Tags     []string    `json:"build_tags"`
	Go       string      `json:"go"`
	Platform string      `json:"platform"`
}

func newInfoCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info",
		Short: "Show the back end in use, the machine and the build",
		Long: `Show which kernels run, and the defaults of --threads and --max-memory.
The environment variable SSIMV_BACKEND forces one of the available back ends.`,
		Example: `  ssimv-bench info
  SSIMV_BACKEND=portable ssimv-bench info --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			info := buildInfo{
				Version: programVersion(), Backend: blas.Backend(), Backends: blas.Backends(),
				CPU: cmp.Or(cpuid.CPU.BrandName, "unknown"), Threads: parallel.Threads(0), Memory: memory.Limit(),
				Tags: buildTags(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
			}
			if asJSON {
				return writeJSON(cmd.OutOrStdout(), info)
			}
			return info.write(cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func buildTags() []string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range build.Settings {
			if setting.Key == "-tags" {
				return strings.Split(setting.Value, ",")
			}
		}
	}
	return []string{}
}

func (b buildInfo) write(out io.Writer) error {
	size := b.Memory.String()
	if b.Memory == memory.Unlimited {
		size = "unknown"
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "version\t%s\nbackend\t%s\navailable\t%s\n", b.Version, b.Backend, strings.Join(b.Backends, ", "))
	fmt.Fprintf(w, "cpu\t%s\nthreads\t%d\nmemory\t%s\n", b.CPU, b.Threads, size)
	fmt.Fprintf(w, "build tags\t%s\ngo\t%s %s\n", cmp.Or(strings.Join(b.Tags, ", "), "none"), b.Go, b.Platform)
	return w.Flush()
}
