package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["gather"] = family{blasDir, func() {
		for _, u := range vectorUnits() {
			emitGather(u)
		}
	}}
}

// gatherVectors is the most vectors of a row that one pass sums.
const gatherVectors = 8

// gatherEmitter holds the registers that all widths of the kernel share.
//
// The last vector of a row ends at the last column and overlaps the one before,
// because a masked load still waits for the cache line under its idle lanes.
// Only a row shorter than one vector is masked.
type gatherEmitter struct {
	*vectorUnit
	dst, indptr, ind, weight, x reg.Register
	xStride                     reg.Register
	last                        reg.Register // the column where the last vector starts
}

func emitGather(u *vectorUnit) {
	u.begin("gather", "func(rows, cols int, dst *float64, dstRow int, alpha float64, indptr, ind *int, weight *float64, edges, ahead int, x *float64, xRows, xRow int) bool",
		"is GatherScaled for rows > 0 and 1 to 8 vectors of columns. It returns false at an index out of range.")
	g := gatherEmitter{u, argument("dst"), argument("indptr"), argument("ind"), argument("weight"), argument("x"), strideArgument("xRow"), argument("cols")}
	version := func(mostColumns int, emit func()) {
		wider := freshLabel("wider")
		b.CMPQ(argumentAddress("cols"), op.U32(mostColumns))
		b.JG(op.LabelRef(wider))
		emit()
		b.JMP(op.LabelRef("finish"))
		b.Label(wider)
	}
	b.SUBQ(op.U8(u.lanes), g.last)
	version(u.lanes-1, func() {
		u.setMask(argument("cols"), 0)
		countDown(argument("rows"), func() { g.row(1, true) })
	})
	for width := 1; width <= gatherVectors; width++ {
		version(width*u.lanes, func() { countDown(argument("rows"), func() { g.row(width, false) }) })
	}
	leave := func(label string, result op.U8) {
		ok := b.GP8()
		b.Label(label)
		b.MOVB(result, ok)
		b.Store(ok, b.ReturnIndex(0))
		u.end()
	}
	leave("outOfRange", 0)
	leave("finish", 1)
}

// vector addresses vector j of width in a row.
func (g *gatherEmitter) vector(row reg.Register, j, width int) op.Mem {
	if j > 0 && j == width-1 {
		return op.Mem{Base: row, Index: g.last, Scale: 8}
	}
	return g.at(row, j)
}

// row emits the sum over the edges of one row.
func (g *gatherEmitter) row(width int, masked bool) {
	loop, test := freshLabel("edge"), freshLabel("test")
	edge, end := copyOf(op.Mem{Base: g.indptr}), copyOf(op.Mem{Base: g.indptr, Disp: 8})
	b.CMPQ(end, argumentAddress("edges"))
	b.JHI(op.LabelRef("outOfRange"))
	for j := range width {
		g.zero(g.vec(j))
	}
	weight, value := g.vec(gatherVectors), g.vec(gatherVectors+1)
	b.JMP(op.LabelRef(test))
	b.Label(loop)
	g.prefetch(edge, width)
	row := copyOf(op.Mem{Base: g.ind, Index: edge, Scale: 8})
	b.CMPQ(row, argumentAddress("xRows"))
	b.JCC(op.LabelRef("outOfRange"))
	b.IMULQ(g.xStride, row)
	b.ADDQ(g.x, row)
	b.VBROADCASTSD(op.Mem{Base: g.weight, Index: edge, Scale: 8}, weight)
	for j := range width {
		g.load(g.vector(row, j, width), value, masked)
		b.VFMADD231PD(value, weight, g.vec(j))
	}
	b.INCQ(edge)
	b.Label(test)
	b.CMPQ(edge, end)
	b.JCS(op.LabelRef(loop))
	b.JHI(op.LabelRef("outOfRange"))
	b.VBROADCASTSD(argumentAddress("alpha"), weight)
	for j := range width {
		g.load(g.vector(g.dst, j, width), value, masked)
		b.VFMADD213PD(value, weight, g.vec(j))
	}
	for j := range width {
		g.store(g.vec(j), g.vector(g.dst, j, width), masked)
	}
	b.ADDQ(strideArgument("dstRow"), g.dst)
	b.ADDQ(op.U8(8), g.indptr)
}

// prefetch requests the row of x that a later edge will read.
func (g *gatherEmitter) prefetch(edge reg.Register, width int) {
	row := argument("ahead")
	b.ADDQ(edge, row)
	b.CMPQ(row, argumentAddress("edges"))
	b.CMOVQCC(edge, row)
	b.MOVQ(op.Mem{Base: g.ind, Index: row, Scale: 8}, row)
	b.IMULQ(g.xStride, row)
	b.ADDQ(g.x, row)
	for offset := 0; offset < max(1, width-1)*g.bytes(); offset += 64 {
		b.PREFETCHT0(op.Mem{Base: row, Disp: offset})
	}
	if width > 2 && g.wide() {
		b.PREFETCHT0(g.vector(row, width-1, width))
	}
	b.PREFETCHT0(op.Mem{Base: row, Index: g.last, Scale: 8, Disp: g.bytes() - 8})
}
