package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["simplex"] = family{kernelDir, func() {
		units := vectorUnits()
		one := b.ConstData("one", op.U64(math.Float64bits(1)))
		for _, u := range units {
			emitProject(u, one)
		}
	}}
}

// emitProject writes dst in every round, as projectGo does.
func emitProject(u *vectorUnit, one op.Mem) {
	u.begin("project", "func(n int, dst, x *float64)", "is projectGo for an x that fills a vector.")
	total, value, top, threshold, zeros := u.vec(0), u.vec(2), u.vec(3), u.vec(4), u.vec(5)
	x := argument("x")
	b.VMOVUPD(op.Mem{Base: x, Index: argument("n"), Scale: 8, Disp: -u.bytes()}, total) // the last vector overlaps
	whileAtLeast(argument("n"), u.lanes, func() {
		b.VMAXPD(op.Mem{Base: x}, total, total)
		b.ADDQ(op.U8(u.bytes()), x)
	})
	u.reduce(b.VMAXPD)
	b.VBROADCASTSD(reg.X0, top)
	u.zero(zeros)
	b.VBROADCASTSD(one, threshold)
	b.VSUBPD(threshold, zeros, threshold)
	last, kept, positive := argument("n"), b.GP64(), b.GP64()
	b.INCQ(last)

	b.Label("round")
	x, dst := argument("x"), argument("dst")
	u.zero(total)
	b.XORQ(kept, kept)
	u.sweep(argument("n"), 1, []reg.Register{x, dst}, func(_ int, masked bool) {
		u.load(op.Mem{Base: x}, value, masked)
		b.VSUBPD(top, value, value)
		b.VSUBPD(threshold, value, value)
		if masked {
			u.clearIdle(value)
		}
		b.VMAXPD(value, zeros, value)
		u.store(value, op.Mem{Base: dst}, masked)
		b.VADDPD(value, total, total)
		u.lessBits(positive, zeros, value)
		b.POPCNTL(positive.As32(), positive.As32())
		b.ADDQ(positive, kept)
	})
	b.CMPQ(kept, last)
	b.JGE(op.LabelRef("finish"))
	b.MOVQ(kept, last)
	u.reduce(b.VADDPD)
	b.VSUBSD(one, reg.X0, reg.X0)
	b.VCVTSI2SDQ(kept, reg.X5, reg.X1)
	b.VDIVSD(reg.X1, reg.X0, reg.X0)
	b.VBROADCASTSD(reg.X0, total)
	b.VADDPD(total, threshold, threshold)
	b.JMP(op.LabelRef("round"))
	b.Label("finish")
	u.end()
}
