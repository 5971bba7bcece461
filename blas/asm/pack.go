package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["pack"] = family{blasDir, func() {
		units := vectorUnits()
		for _, u := range units {
			emitPack(u)
		}
		emitTranspose(units[1])
	}}
}

// emitPack reads the source row by row, which suits the hardware prefetcher.
func emitPack(u *vectorUnit) {
	u.begin("pack", "func(rows, cols int, dst *float64, dstPanel int, src *float64, srcRow int)",
		"copies a matrix with rows > 0 into panels one tile wide, dstPanel apart.")
	dstRow, srcRow := argument("dst"), argument("src")
	panel, stride := strideArgument("dstPanel"), strideArgument("srcRow")
	countDown(argument("rows"), func() {
		dst, src, n := copyOf(dstRow), copyOf(srcRow), argument("cols")
		move := func(i int, masked bool) {
			u.load(u.at(src, i), u.vec(i), masked)
			u.store(u.vec(i), u.at(dst, i), false)
		}
		whileAtLeast(n, tileVectors*u.lanes, func() {
			for i := range tileVectors {
				move(i, false)
			}
			b.ADDQ(op.U32(tileVectors*u.bytes()), src)
			b.ADDQ(panel, dst)
		})
		u.sweep(n, 1, []reg.Register{dst, src}, move)
		b.ADDQ(op.U32(tileVectors*u.bytes()), dstRow)
		b.ADDQ(stride, srcRow)
	})
	u.end()
}

// emitTranspose moves 4×2 blocks. Loading half registers from rows i and i+2
// leaves one shuffle per output row.
func emitTranspose(u *vectorUnit) {
	u.begin("transpose", "func(rows, cols int, dst *float64, dstRow int, src *float64, srcRow int)",
		"sets dst = srcᵀ, where src has 4i rows and 2j columns.")
	dstTop, srcLeft := argument("dst"), argument("src")
	dstStride, srcStride := strideArgument("dstRow"), strideArgument("srcRow")
	whileAtLeast(argument("rows"), 4, func() {
		dst, upper, lower := copyOf(dstTop), copyOf(srcLeft), b.GP64()
		b.LEAQ(op.Mem{Base: upper, Index: srcStride, Scale: 2}, lower)
		b.LEAQ(op.Mem{Base: lower, Index: srcStride, Scale: 2}, srcLeft)
		whileAtLeast(argument("cols"), 2, func() {
			b.VMOVUPD(op.Mem{Base: upper}, reg.X0)
			b.VMOVUPD(op.Mem{Base: upper, Index: srcStride, Scale: 1}, reg.X1)
			b.VINSERTF128(op.U8(1), op.Mem{Base: lower}, reg.Y0, reg.Y0)
			b.VINSERTF128(op.U8(1), op.Mem{Base: lower, Index: srcStride, Scale: 1}, reg.Y1, reg.Y1)
			b.VUNPCKLPD(reg.Y1, reg.Y0, reg.Y2)
			b.VUNPCKHPD(reg.Y1, reg.Y0, reg.Y3)
			b.VMOVUPD(reg.Y2, op.Mem{Base: dst})
			b.VMOVUPD(reg.Y3, op.Mem{Base: dst, Index: dstStride, Scale: 1})
			b.LEAQ(op.Mem{Base: dst, Index: dstStride, Scale: 2}, dst)
			b.ADDQ(op.U8(16), upper)
			b.ADDQ(op.U8(16), lower)
		})
		b.ADDQ(op.U8(32), dstTop)
	})
	u.end()
}
