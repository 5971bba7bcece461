package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func init() { families["strip"] = family{scanDir, emitStrip} }

const stripWidth = 32 // scan.StripWidth

func emitStrip() {
	for _, s := range searchISAs {
		emitDistanceStrip(s)
	}
}

func emitDistanceStrip(s searchISA) {
	s.begin("distanceStrip", "func(dst, x, strip *float64, dim int, bound float64) uint32")
	dst, x, strip, dim := searchArg("dst"), searchArg("x"), searchArg("strip"), searchArg("dim")
	sums, value := s.zeros(8*stripWidth/s.bytes), s.vec()
	build.Label("coordinate")
	build.VBROADCASTSD(operand.Mem{Base: x}, value)
	for i, sum := range sums {
		gap := s.vec()
		build.VSUBPD(operand.Mem{Base: strip, Disp: i * s.bytes}, value, gap)
		build.VFMADD231PD(gap, gap, sum)
	}
	build.ADDQ(operand.U8(8), x)
	build.ADDQ(operand.U32(8*stripWidth), strip)
	build.DECQ(dim)
	build.JNZ(operand.LabelRef("coordinate"))

	build.VBROADCASTSD(build.Load(build.Param("bound"), build.XMM()), value)
	hits, part := build.GP32(), build.GP32()
	build.XORL(hits, hits)
	for i, sum := range sums {
		build.VMOVUPD(sum, operand.Mem{Base: dst, Disp: i * s.bytes})
		if s.masked() {
			k := build.K()
			build.VCMPPD(operand.U8(lessOrEqualOQ), value, sum, k)
			build.KMOVB(k, part)
		} else {
			build.VCMPPD(operand.U8(lessOrEqualOQ), value, sum, sum)
			build.VMOVMSKPD(sum, part)
		}
		build.SHLL(operand.U8(i*s.bytes/8), part)
		build.ORL(part, hits)
	}
	build.Store(hits, build.ReturnIndex(0))
	searchReturn()
}
