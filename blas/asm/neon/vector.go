package main

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas/asm/exp"
)

// sweepValues fill four vectors, whose independent sums hide the latency of an FMA.
const sweepValues = 8

func emitVectorFamily(f *file) {
	emitSum(f, "dotNEON", "returns Σ x·y.", f.fmla)
	emitSum(f, "sqDistNEON", "returns Σ (x−y)².", func(sum, x, y int) {
		f.word(fsub2D, x, x, y)
		f.fmla(sum, x, x)
	})
	emitAxpy(f)
	emitMulAdd(f)
	emitExp(f)
}

// emitSum emits a function that adds up term over two vectors.
func emitSum(f *file, name, doc string, term func(sum, x, y int)) {
	f.begin(name, "n int, x, y *float64", "float64", doc)
	x, y := f.argument("x"), f.argument("y")
	f.zero(0, 4)
	f.sweep(f.argument("n"), sweepValues, []string{x, y}, func(values int) {
		f.load(x, 4, values)
		f.load(y, 8, values)
		for i := range vectorsFor(values) {
			term(i, 4+i, 8+i)
		}
	})
	f.word(fadd2D, 0, 0, 1)
	f.word(fadd2D, 2, 2, 3)
	f.word(fadd2D, 0, 0, 2)
	f.word(faddp2D, 0, 0)
	f.op("FMOVD F0, %s", f.operands["ret"])
	f.op("RET")
}

func emitAxpy(f *file) {
	f.begin("axpyNEON", "n int, alpha float64, x, y *float64", "", "adds alpha·x to y.")
	x, y := f.argument("x"), f.argument("y")
	f.scalar("alpha", 8)
	f.sweep(f.argument("n"), sweepValues, []string{x, y}, func(values int) {
		f.load(x, 0, values)
		f.load(y, 4, values)
		for i := range vectorsFor(values) {
			f.word(fmlaLane2D, 4+i, i, 8)
		}
		f.store(y, 4, values)
	})
	f.op("RET")
}

func emitMulAdd(f *file) {
	f.begin("mulAddNEON", "n int, dst, x, y, z *float64", "", "sets dst = x·y + z, element by element.")
	p := []string{f.argument("dst"), f.argument("x"), f.argument("y"), f.argument("z")}
	f.sweep(f.argument("n"), sweepValues, p, func(values int) {
		for j, from := range p[1:] {
			f.load(from, 4*j, values)
		}
		for i := range vectorsFor(values) {
			f.fmla(8+i, i, 4+i)
		}
		f.store(p[0], 8, values)
	})
	f.op("RET")
}

// emitExp follows package exp. The constants take 19 registers, and the rest
// hold three vectors at a time.
func emitExp(f *file) {
	f.begin("expNEON", "n int, x *float64", "", "sets x = exp(x).")
	const together = 3
	x, bits, free := f.argument("x"), f.register(), 4*together
	constant := func(value float64) int {
		f.op("MOVD $0x%x, %s // %v", math.Float64bits(value), bits, value)
		f.op("VDUP %s, V%d.D2", bits, free)
		free++
		return free - 1
	}
	low, high, log2e, shifter := constant(exp.Low), constant(exp.High), constant(math.Log2E), constant(exp.Shifter)
	minusLn2High, minusLn2Low := constant(-exp.Ln2High), constant(-exp.Ln2Low)
	var taylor [exp.Degree + 1]int
	for d := range taylor {
		taylor[d] = constant(exp.Taylor(d))
	}
	f.sweep(f.argument("n"), 2*together, []string{x}, func(values int) {
		// r is the i-th register. Horner's rule moves between poly and spare.
		power, poly, spare := together, 2*together, 3*together
		each := func(step func(r int)) {
			for i := range vectorsFor(values) {
				step(i)
			}
		}
		f.load(x, 0, values)
		each(func(r int) {
			f.word(fmax2D, r, r, low) // a NaN survives
			f.word(fmin2D, r, r, high)
			f.move(power+r, shifter)
			f.fmla(power+r, r, log2e)
			f.word(fsub2D, spare+r, power+r, shifter)
			f.fmla(r, spare+r, minusLn2High)
			f.fmla(r, spare+r, minusLn2Low)
			f.move(poly+r, taylor[exp.Degree])
		})
		for d := exp.Degree - 1; d >= 0; d-- {
			each(func(r int) {
				f.move(spare+r, taylor[d])
				f.fmla(spare+r, poly+r, r)
			})
			poly, spare = spare, poly
		}
		each(func(r int) {
			f.op("VSHL $52, V%[1]d.D2, V%[1]d.D2", power+r)
			f.word(fmul2D, r, poly+r, power+r)
		})
		f.store(x, 0, values)
	})
	f.op("RET")
}
