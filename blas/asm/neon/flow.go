package main

import "fmt"

// spanValues is the most values of a row that a kernel holds at once, in
// spanVectors registers. It is also the width of a tile of Gemm.
const (
	spanValues  = 12
	spanVectors = spanValues / 2
)

func (f *file) label(name string) string {
	f.labels++
	return fmt.Sprint(name, f.labels)
}

func (f *file) mark(label string) { fmt.Fprintf(&f.code, "\n%s:\n", label) }

// countDown runs body count times, which must be at least once, and spends count.
func (f *file) countDown(count string, body func()) {
	loop := f.label("loop")
	f.mark(loop)
	body()
	f.op("SUBS $1, %s", count)
	f.op("BNE %s", loop)
}

// whileAtLeast runs body and takes step from count, for as long as it can.
func (f *file) whileAtLeast(count string, step int, body func()) {
	loop, done := f.label("loop"), f.label("done")
	f.op("SUBS $%d, %s", step, count)
	f.op("BLT %s", done)
	f.mark(loop)
	body()
	f.op("SUBS $%d, %s", step, count)
	f.op("BGE %s", loop)
	f.mark(done)
	f.op("ADD $%d, %s", step, count)
}

// sweep covers count values in steps of most, then 2, then 1, and moves the
// pointers along.
func (f *file) sweep(count string, most int, pointers []string, body func(values int)) {
	for _, values := range []int{most, 2, 1} {
		f.whileAtLeast(count, values, func() {
			body(values)
			for _, p := range pointers {
				f.op("ADD $%d, %s", 8*values, p)
			}
		})
	}
}

// overSpans covers count values with whole spans and one shorter span, which
// has code of its own for each length. next follows each whole span.
func (f *file) overSpans(count string, body func(values int), next func()) {
	f.whileAtLeast(count, spanValues, func() {
		body(spanValues)
		next()
	})
	done := f.label("spansDone")
	var choose func(lo, hi int)
	choose = func(lo, hi int) {
		if lo == hi {
			if lo > 0 {
				body(lo)
			}
			f.op("B %s", done)
			return
		}
		middle, longer := (lo+hi)/2, f.label("longer")
		f.op("CMP $%d, %s", middle, count)
		f.op("BGT %s", longer)
		choose(lo, middle)
		f.mark(longer)
		choose(middle+1, hi)
	}
	choose(0, spanValues-1)
	f.mark(done)
}

// vectorsFor returns how many registers hold so many float64 values.
func vectorsFor(values int) int { return (values + 1) / 2 }

// load reads float64 values into the registers from v on. An odd last value
// leaves 0 in the upper lane.
func (f *file) load(pointer string, v, values int) {
	f.transfer(pointer, v, values, "FLDPQ %[1]s, (F%[2]d, F%[3]d)", "FMOVQ %[1]s, F%[2]d", "FMOVD %[1]s, F%[2]d")
}

// store is the reverse of load.
func (f *file) store(pointer string, v, values int) {
	f.transfer(pointer, v, values, "FSTPQ (F%[2]d, F%[3]d), %[1]s", "FMOVQ F%[2]d, %[1]s", "FMOVD F%[2]d, %[1]s")
}

func (f *file) transfer(pointer string, v, values int, four, two, one string) {
	at := 0
	for i, format := range []string{four, two, one} {
		for step := 4 >> i; values-at >= step; at += step {
			f.op(format, fmt.Sprintf("%d(%s)", 8*at, pointer), v+at/2, v+at/2+1)
		}
	}
}

// zero clears count registers from v on.
func (f *file) zero(v, count int) {
	for i := range count {
		f.op("VMOVI $0, V%d.B16", v+i)
	}
}
