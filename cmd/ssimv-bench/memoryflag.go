package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/memory"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// memoryFlag is --max-memory.
type memoryFlag struct {
	given memory.Size
	undo  func()
	// remedy, if set, is the command's own way to need less.
	remedy string
}

func (f *memoryFlag) register(cmd *cobra.Command) { f.add(cmd, "refuse work that would need") }

// registerForReading is for commands that apply the limit to the data alone.
func (f *memoryFlag) registerForReading(cmd *cobra.Command) {
	f.add(cmd, "refuse data that, as held at once, would take")
}

func (f *memoryFlag) add(cmd *cobra.Command, refuse string) {
	cmd.Flags().Var(&f.given, "max-memory", refuse+" more than `SIZE`, such as 4GiB (default: what the machine, its cgroup or ulimit allows)")
}

func (f *memoryFlag) limit() memory.Size { return cmp.Or(f.given, memory.Limit()) }

// guard makes a load with opts stop before it parses data whose estimated
// bytes pass the limit. Call release when the work is done.
func (f *memoryFlag) guard(opts *dataset.Options, estimate func(dataset.Shape) int64) {
	opts.MaxBytes = int64(f.limit())
	opts.Admit = func(shape dataset.Shape) error { return f.admit(shape, estimate(shape)) }
}

// admit refuses work that needs too many bytes, or paces the collector for it.
func (f *memoryFlag) admit(shape dataset.Shape, bytes int64) error {
	need, limit, features := memory.Size(bytes), f.limit(), 0
	if need <= limit {
		f.release()
		f.undo = memory.Pace(need, limit)
		return nil
	}
	for _, d := range shape.Features {
		features += d
	}
	whose, advice := "this machine, its cgroup or ulimit", cmp.Or(f.remedy, "use less data")
	if f.given != 0 {
		whose, advice = "--max-memory", advice+", or raise --max-memory"
	}
	return fmt.Errorf("%d rows of %d features need about %v of memory, but %s allows %v; %s",
		shape.Rows, features, need, whose, limit, advice)
}

// release puts the collector back as it was.
func (f *memoryFlag) release() {
	if f.undo != nil {
		f.undo()
		f.undo = nil
	}
}

// fitMemory estimates the bytes of a fit.
func fitMemory(shape dataset.Shape, classes int, opts engine.Options) int64 {
	opts.NonZeros = shape.NonZeros
	var reading int64 // a view that ends up sparse may be read dense first, unless it is large
	for v, entries := range shape.NonZeros {
		if entries > 0 {
			reading = max(reading, min(16*int64(shape.Rows)*int64(shape.Features[v]), 128<<20))
		}
	}
	return reading + engine.EstimateMemory(shape.Rows, shape.Features, classes, opts)
}

// searchMemory estimates the bytes of a search for settings. Besides a fit, it
// holds the views scaled another way, and their indexes.
func searchMemory(shape dataset.Shape, classes int, opts engine.Options) int64 {
	bytes := fitMemory(shape, classes, opts)
	for v, d := range shape.Features {
		if shape.NonZeros != nil && shape.NonZeros[v] > 0 {
			d = 1 + 2*shape.NonZeros[v]/shape.Rows // each with its column
		}
		bytes += pointsMemory(shape.Rows, d, 1)
	}
	return bytes
}
