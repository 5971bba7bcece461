package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
)

// profileFlags are --cpuprofile and --memprofile.
type profileFlags struct {
	cpu, heap string
	samples   bytes.Buffer
}

func (f *profileFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.cpu, "cpuprofile", "", "write a CPU profile for go tool pprof to `FILE`")
	cmd.Flags().StringVar(&f.heap, "memprofile", "", "write a profile of allocations for go tool pprof to `FILE`")
}

// check refuses profiles that cannot be written, or would replace an input, an
// output or each other.
func (f *profileFlags) check(inputs, outputs []string) error {
	for _, path := range []string{f.cpu, f.heap} {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(outputs, func(other string) bool { return samePlace(path, other) }) {
			return usageError(fmt.Errorf("the profile %s has the name of another output", path))
		}
		if err := output.CheckFile(path, inputs...); err != nil {
			return err
		}
		outputs = append(slices.Clip(outputs), path)
	}
	return nil
}

// samePlace reports whether two paths, which need not exist, name one entry of one folder.
func samePlace(a, b string) bool {
	dirA, errA := os.Stat(filepath.Dir(a))
	dirB, errB := os.Stat(filepath.Dir(b))
	return filepath.Base(a) == filepath.Base(b) && errA == nil && errB == nil && os.SameFile(dirA, dirB)
}

// around runs work and, if it succeeds, writes its profiles.
func (f *profileFlags) around(work func() error) error {
	if f.cpu != "" {
		if err := pprof.StartCPUProfile(&f.samples); err != nil {
			return fmt.Errorf("--cpuprofile: %w", err)
		}
	}
	err := work()
	if f.cpu != "" {
		pprof.StopCPUProfile()
	}
	if err != nil {
		return err
	}
	if f.cpu != "" {
		err = output.WriteFile(f.cpu, func(w io.Writer) error {
			_, err := f.samples.WriteTo(w)
			return err
		})
	}
	if f.heap != "" {
		runtime.GC() // the profile is as of the last collection
		err = errors.Join(err, output.WriteFile(f.heap, func(w io.Writer) error { return pprof.Lookup("allocs").WriteTo(w, 0) }))
	}
	return err
}
