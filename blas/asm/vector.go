package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/ssimv-tsk/ssimv/blas/asm/exp"
)

func init() {
	families["vector"] = family{blasDir, func() {
		constants := newExpConstants()
		for _, u := range vectorUnits() {
			emitSum(u, "dot", "returns Σ x·y.", func(x, y, sum reg.Register) {
				b.VFMADD231PD(x, y, sum)
			})
			emitSum(u, "sqDist", "returns Σ (x−y)².", func(x, y, sum reg.Register) {
				b.VSUBPD(y, x, x)
				b.VFMADD231PD(x, x, sum)
			})
			emitAxpy(u)
			emitMulAdd(u)
			emitScaleRows(u)
			emitExp(u, constants)
		}
	}}
}

// sweepUnroll independent vectors in a loop hide the latency of an FMA.
const sweepUnroll = 4

// emitSum emits a function that adds up term over two vectors.
func emitSum(u *vectorUnit, name, doc string, term func(x, y, sum reg.Register)) {
	u.begin(name, "func(n int, x, y *float64) float64", doc)
	x, y := argument("x"), argument("y")
	for i := range sweepUnroll {
		u.zero(u.vec(i))
	}
	u.sweep(argument("n"), sweepUnroll, []reg.Register{x, y}, func(i int, masked bool) {
		u.load(u.at(x, i), u.vec(4), masked)
		u.load(u.at(y, i), u.vec(5), masked)
		term(u.vec(4), u.vec(5), u.vec(i))
	})
	b.VADDPD(u.vec(1), u.vec(0), u.vec(0))
	b.VADDPD(u.vec(3), u.vec(2), u.vec(2))
	b.VADDPD(u.vec(2), u.vec(0), u.vec(0))
	u.reduce(b.VADDPD)
	b.VZEROUPPER()
	b.Store(reg.X0, b.ReturnIndex(0))
	b.RET()
}

func emitAxpy(u *vectorUnit) {
	u.begin("axpy", "func(n int, alpha float64, x, y *float64)", "adds alpha·x to y.")
	x, y := argument("x"), argument("y")
	b.VBROADCASTSD(argumentAddress("alpha"), u.vec(0))
	u.sweep(argument("n"), sweepUnroll, []reg.Register{x, y}, func(i int, masked bool) {
		u.load(u.at(x, i), u.vec(1), masked)
		u.load(u.at(y, i), u.vec(2), masked)
		b.VFMADD231PD(u.vec(0), u.vec(1), u.vec(2))
		u.store(u.vec(2), u.at(y, i), masked)
	})
	u.end()
}

func emitMulAdd(u *vectorUnit) {
	u.begin("mulAdd", "func(n int, dst, x, y, z *float64)", "sets dst = x·y + z, element by element.")
	p := []reg.Register{argument("dst"), argument("x"), argument("y"), argument("z")}
	u.sweep(argument("n"), sweepUnroll, p, func(i int, masked bool) {
		for j, from := range p[1:] {
			u.load(u.at(from, i), u.vec(j), masked)
		}
		b.VFMADD231PD(u.vec(0), u.vec(1), u.vec(2))
		u.store(u.vec(2), u.at(p[0], i), masked)
	})
	u.end()
}

// emitScaleRows ends a row with a vector that overlaps the one before, since a
// masked store would stall whoever reads the row next. Only rows shorter than a
// vector are masked.
func emitScaleRows(u *vectorUnit) {
	u.begin("scaleRows", "func(rows, cols int, dst *float64, dstRow int, scale, x *float64, xRow int)",
		"sets dst = diag(scale)·x for rows > 0.")
	dst, x, scale, last := argument("dst"), argument("x"), argument("scale"), argument("cols")
	dstStride, xStride := strideArgument("dstRow"), strideArgument("xRow")
	factor, tail, value := u.vec(0), u.vec(1), u.vec(2)
	overRows := func(body func()) {
		countDown(argument("rows"), func() {
			b.VBROADCASTSD(op.Mem{Base: scale}, factor)
			body()
			b.ADDQ(dstStride, dst)
			b.ADDQ(xStride, x)
			b.ADDQ(op.U8(8), scale)
		})
		u.end()
	}
	b.SUBQ(op.U8(u.lanes), last)
	b.JL(op.LabelRef("short"))
	overRows(func() {
		column := b.GP64()
		b.XORQ(column, column)
		b.VMULPD(op.Mem{Base: x, Index: last, Scale: 8}, factor, tail) // first, as dst may be x
		b.Label("vector")
		b.VMULPD(op.Mem{Base: x, Index: column, Scale: 8}, factor, value)
		b.VMOVUPD(value, op.Mem{Base: dst, Index: column, Scale: 8})
		b.ADDQ(op.U8(u.lanes), column)
		b.CMPQ(column, last)
		b.JL(op.LabelRef("vector"))
		b.VMOVUPD(tail, op.Mem{Base: dst, Index: last, Scale: 8})
	})
	b.Label("short")
	u.setMask(argument("cols"), 0)
	overRows(func() {
		u.load(u.at(x, 0), value, true)
		b.VMULPD(factor, value, value)
		u.store(value, u.at(dst, 0), true)
	})
}

// expConstants are whole vectors in memory, since AVX2 has too few registers.
type expConstants struct {
	low, high, log2e, shifter, ln2High, ln2Low op.Mem
	taylor                                     [exp.Degree + 1]op.Mem
}

func newExpConstants() expConstants {
	splat := func(name string, x float64) op.Mem {
		m := b.GLOBL(name, b.RODATA|b.NOPTR)
		for i := range 8 {
			b.DATA(8*i, op.U64(math.Float64bits(x)))
		}
		return m
	}
	c := expConstants{
		low:     splat("expLow", exp.Low),
		high:    splat("expHigh", exp.High),
		log2e:   splat("expLog2e", math.Log2E),
		shifter: splat("expShifter", exp.Shifter),
		ln2High: splat("expLn2High", exp.Ln2High),
		ln2Low:  splat("expLn2Low", exp.Ln2Low),
	}
	for i := range c.taylor {
		c.taylor[i] = splat(fmt.Sprint("expTaylor", i), exp.Taylor(i))
	}
	return c
}

// emitExp follows package exp.
func emitExp(u *vectorUnit, c expConstants) {
	u.begin("exp", "func(n int, x *float64)", "sets x = exp(x).")
	x := argument("x")
	r, power, n, poly, low, high := u.vec(0), u.vec(1), u.vec(2), u.vec(3), u.vec(4), u.vec(5)
	b.VMOVUPD(c.low, low)
	b.VMOVUPD(c.high, high)
	u.sweep(argument("n"), 1, []reg.Register{x}, func(i int, masked bool) {
		u.load(u.at(x, i), r, masked)
		b.VMAXPD(r, low, r) // in this operand order a NaN survives
		b.VMINPD(r, high, r)
		b.VMOVUPD(c.shifter, power)
		b.VFMADD231PD(c.log2e, r, power)
		b.VSUBPD(c.shifter, power, n)
		b.VFNMADD231PD(c.ln2High, n, r)
		b.VFNMADD231PD(c.ln2Low, n, r)
		b.VMOVUPD(c.taylor[exp.Degree], poly)
		for d := exp.Degree - 1; d >= 0; d-- {
			b.VFMADD213PD(c.taylor[d], r, poly)
		}
		b.VPSLLQ(op.U8(52), power, power)
		b.VMULPD(power, poly, poly)
		u.store(poly, u.at(x, i), masked)
	})
	u.end()
}
