package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["singles"] = family{kernelDir, func() {
		for _, u := range vectorUnits() {
			emitMultiplySingles(u)
			emitRoundRows(u)
			emitSingleTile(u)
		}
	}}
}

// lineBytes is the length of one of kernel.Lines.
const lineBytes = 4 * 256

func emitMultiplySingles(u *vectorUnit) {
	u.begin("multiplySingles", "func(n int, dst, x, y *float32)", "sets dst = x·y for n > 0, rounded up to whole vectors.")
	dst, x, y, n, at := argument("dst"), argument("x"), argument("y"), argument("n"), b.GP64()
	b.XORQ(at, at)
	b.Label("vector")
	b.VMOVUPS(op.Mem{Base: x, Index: at, Scale: 4}, u.vec(0))
	b.VMULPS(op.Mem{Base: y, Index: at, Scale: 4}, u.vec(0), u.vec(0))
	b.VMOVUPS(u.vec(0), op.Mem{Base: dst, Index: at, Scale: 4})
	b.ADDQ(op.U8(2*u.lanes), at)
	b.CMPQ(at, n)
	b.JL(op.LabelRef("vector"))
	u.end()
}

func emitRoundRows(u *vectorUnit) {
	u.begin("roundRows", "func(rows, cols int, dst *float32, dstRow int, src *float64, srcRow int)",
		"rounds a matrix with rows > 0 to float32. It may fill a row up to half a vector with zeros.")
	dstRow, dstStride, srcRow, srcStride := argument("dst"), argument("dstRow"), argument("src"), strideArgument("srcRow")
	countDown(argument("rows"), func() {
		dst, src := copyOf(dstRow), copyOf(srcRow)
		u.sweep(argument("cols"), 1, []reg.Register{src}, func(_ int, masked bool) {
			u.load(op.Mem{Base: src}, u.vec(0), masked)
			if u.wide() {
				b.VCVTPD2PS(u.vec(0), u.half(0))
			} else {
				b.VCVTPD2PSY(u.vec(0), u.half(0))
			}
			b.VMOVUPS(u.half(0), op.Mem{Base: dst})
			b.ADDQ(op.U8(u.bytes()/2), dst)
		})
		b.LEAQ(op.Mem{Base: dstRow, Index: dstStride, Scale: 4}, dstRow)
		b.ADDQ(srcStride, srcRow)
	})
	u.end()
}

// emitSingleTile keeps a tile in the registers as emitGemm does, with twice the columns.
func emitSingleTile(u *vectorUnit) {
	u.begin("addSingleTile", "func(depth, vectors int, a, b *float32, c *float64, starts *int)",
		"adds A·B, for depth > 0 and the first 1 to 3 vectors of a panel B, to the rows of C at starts.")
	a, panel, c, starts, depth := argument("a"), argument("b"), argument("c"), argument("starts"), argument("depth")
	g := gemmEmitter{vectorUnit: u}
	eachRow := func(visit func(i int, row reg.Register)) {
		for i := range u.lanes {
			row := copyOf(op.Mem{Base: starts, Disp: 8 * i})
			b.LEAQ(op.Mem{Base: c, Index: row, Scale: 8}, row)
			visit(i, row)
		}
	}
	for width := tileVectors; width > 0; width-- {
		narrower := freshLabel("narrower")
		if width > 1 {
			b.CMPQ(argumentAddress("vectors"), op.U8(width))
			b.JL(op.LabelRef(narrower))
		}
		eachRow(func(i int, row reg.Register) {
			for j := range width {
				u.zero(g.sum(i, j))
			}
			for line := 0; line < 2*width*u.bytes(); line += 64 {
				b.PREFETCHT1(op.Mem{Base: row, Disp: line})
			}
		})
		countDown(depth, func() {
			for j := range width {
				b.VMOVUPS(u.at(panel, j), g.rowOfB(j))
			}
			for i := range u.lanes {
				b.VBROADCASTSS(op.Mem{Base: a, Disp: i * lineBytes}, u.spare())
				for j := range width {
					b.VFMADD231PS(g.rowOfB(j), u.spare(), g.sum(i, j))
				}
			}
			b.ADDQ(op.U8(4), a)
			b.ADDQ(op.U32(tileVectors*u.bytes()), panel)
		})
		eachRow(func(i int, row reg.Register) {
			for j := range width {
				u.addWidened(i*tileVectors+j, row, 2*j)
			}
		})
		u.end()
		if width > 1 {
			b.Label(narrower)
		}
	}
}

// addWidened adds the float32 values of a register to two vectors of a row of float64,
// from the given one on. It overwrites that register and the spare one.
func (u *vectorUnit) addWidened(register int, row reg.Register, first int) {
	for part := range 2 {
		if part == 1 && u.wide() {
			b.VEXTRACTF64X4(op.U8(1), u.vec(register), u.half(register))
		} else if part == 1 {
			b.VEXTRACTF128(op.U8(1), u.vec(register), u.half(register))
		}
		b.VCVTPS2PD(u.half(register), u.spare())
		b.VADDPD(u.at(row, first+part), u.spare(), u.spare())
		b.VMOVUPD(u.spare(), u.at(row, first+part))
	}
}
