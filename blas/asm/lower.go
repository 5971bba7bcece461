package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["lower"] = family{kernelDir, func() {
		for _, u := range vectorUnits() {
			emitLowerRows(u)
		}
	}}
}

// emitLowerRows ends a row with a vector that overlaps the one before. That one is read
// first and written last.
func emitLowerRows(u *vectorUnit) {
	u.begin("lowerRows", "func(rows, cols int, m *float64, mRow int, tops, offsets *float64, floor float64)",
		"is lowerRowsGo for rows > 0 that fill a vector.")
	row, stride, tops, offsets, last := argument("m"), strideArgument("mRow"), argument("tops"), argument("offsets"), argument("cols")
	top, value, tail, floor := u.vec(0), u.vec(2), u.vec(3), u.vec(4)
	b.VBROADCASTSD(argumentAddress("floor"), floor)
	b.SUBQ(op.U8(u.lanes), last)
	read := func(column, v reg.Register) {
		b.VMOVUPD(op.Mem{Base: row, Index: column, Scale: 8}, v)
		b.VADDPD(op.Mem{Base: offsets, Index: column, Scale: 8}, v, v)
	}
	lower := func(v, column reg.Register) {
		b.VSUBPD(top, v, v)
		b.VMAXPD(v, floor, v)
		b.VMOVUPD(v, op.Mem{Base: row, Index: column, Scale: 8})
	}
	eachVector := func(use func(column reg.Register)) {
		column, loop := b.GP64(), freshLabel("vector")
		b.XORQ(column, column)
		b.Label(loop)
		read(column, value)
		use(column)
		b.ADDQ(op.U8(u.lanes), column)
		b.CMPQ(column, last)
		b.JL(op.LabelRef(loop))
	}
	countDown(argument("rows"), func() {
		read(last, tail)
		b.VMOVAPD(tail, top)
		eachVector(func(reg.Register) { b.VMAXPD(value, top, top) })
		u.reduce(b.VMAXPD)
		b.VMOVSD(reg.X0, op.Mem{Base: tops})
		b.VBROADCASTSD(reg.X0, top)
		eachVector(func(column reg.Register) { lower(value, column) })
		lower(tail, last)
		b.ADDQ(stride, row)
		b.ADDQ(op.U8(8), tops)
	})
	u.end()
}
