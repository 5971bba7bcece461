package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["rowwise"] = family{blasDir, func() {
		for _, u := range vectorUnits() {
			emitKron(u)
			emitBlend(u)
		}
	}}
}

// A rowwise kernel relates a wide matrix, whose rows are made of pieces, to a
// matrix with one weight per piece and a narrow one as wide as a piece.
type rowwise struct {
	wide, weight, narrow reg.Register // the current rows
	piece                reg.Register // bytes in a piece
}

// emitRowwise calls strip for each vector of columns of each narrow row. The
// last vector overlaps the one before; only rows shorter than one are masked.
func emitRowwise(u *vectorUnit, name, doc string, strip func(k rowwise, column reg.Register, masked bool)) {
	u.begin(name, "func(rows, pieces, cols int, wide *float64, wideRow int, weight *float64, weightRow int, narrow *float64, narrowRow int)", doc)
	k := rowwise{argument("wide"), argument("weight"), argument("narrow"), strideArgument("cols")}
	overRows := func(body func(column reg.Register)) {
		countDown(argument("rows"), func() {
			column := b.GP64()
			b.XORQ(column, column)
			body(column)
			b.ADDQ(strideArgument("wideRow"), k.wide)
			b.ADDQ(strideArgument("weightRow"), k.weight)
			b.ADDQ(strideArgument("narrowRow"), k.narrow)
		})
		u.end()
	}
	last := copyOf(k.piece)
	b.SUBQ(op.U8(u.bytes()), last)
	b.JLE(op.LabelRef("short"))
	overRows(func(column reg.Register) {
		b.Label("vector")
		strip(k, column, false)
		b.ADDQ(op.U8(u.bytes()), column)
		b.CMPQ(column, last)
		b.JL(op.LabelRef("vector"))
		strip(k, last, false)
	})
	b.Label("short")
	u.setMask(argument("cols"), 0)
	overRows(func(column reg.Register) { strip(k, column, true) })
}

// overPieces calls step for each piece of the current row, four at a time where
// it can, with the piece's weight in vec(4).
func (k rowwise) overPieces(u *vectorUnit, column reg.Register, step func(i int, at op.Mem)) {
	at, weight, pieces := copyOf(k.wide), copyOf(k.weight), argument("pieces")
	b.ADDQ(column, at)
	for _, count := range []int{sweepUnroll, 1} {
		whileAtLeast(pieces, count, func() {
			for i := range count {
				b.VBROADCASTSD(op.Mem{Base: weight, Disp: 8 * i}, u.vec(4))
				step(i, op.Mem{Base: at})
				b.ADDQ(k.piece, at)
			}
			b.ADDQ(op.U8(8*count), weight)
		})
	}
}

func emitKron(u *vectorUnit) {
	emitRowwise(u, "kron", "sets each piece of wide to its weight times narrow, for rows > 0.", func(k rowwise, column reg.Register, masked bool) {
		u.load(op.Mem{Base: k.narrow, Index: column, Scale: 1}, u.vec(0), masked)
		k.overPieces(u, column, func(_ int, at op.Mem) {
			b.VMULPD(u.vec(0), u.vec(4), u.vec(4))
			u.store(u.vec(4), at, masked)
		})
	})
}

func emitBlend(u *vectorUnit) {
	emitRowwise(u, "blend", "sets narrow to the weighted sum of the pieces of wide, for rows > 0.", func(k rowwise, column reg.Register, masked bool) {
		for i := range sweepUnroll {
			u.zero(u.vec(i))
		}
		k.overPieces(u, column, func(i int, at op.Mem) {
			u.load(at, u.vec(5), masked)
			b.VFMADD231PD(u.vec(4), u.vec(5), u.vec(i))
		})
		b.VADDPD(u.vec(1), u.vec(0), u.vec(0))
		b.VADDPD(u.vec(3), u.vec(2), u.vec(2))
		b.VADDPD(u.vec(2), u.vec(0), u.vec(0))
		u.store(u.vec(0), op.Mem{Base: k.narrow, Index: column, Scale: 1}, masked)
	})
}
