package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["gather"] = func() {
		for _, u := range vectorUnits() {
			emitGather(u)
		}
	}
}

// gatherVectors is the most vectors of a row that one pass sums.
const gatherVectors = 8

// gatherEmitter holds the registers that all widths of the kernel share.
type gatherEmitter struct {
	*vectorUnit
	dst, indptr, ind, weight, x reg.Register
	xStride, lastColumn         reg.Register
}

func emitGather(u *vectorUnit) {
	u.begin("gather", "func(rows, cols int, dst *float64, dstRow int, alpha float64, indptr, ind *int, weight *float64, edges, ahead int, x *float64, xRows, xRow int) bool",
		"is GatherScaled for rows > 0 and 1 to 8 vectors of columns. It returns false at an index out of range.")
	g := gatherEmitter{u, argument("dst"), argument("indptr"), argument("ind"), argument("weight"), argument("x"), strideArgument("xRow"), b.GP64()}
	cols, ok := argument("cols"), b.GP8()
	b.LEAQ(op.Mem{Base: g.x, Index: cols, Scale: 8, Disp: -8}, g.lastColumn)
	for width := 1; width <= gatherVectors; width++ {
		wider := freshLabel("wider")
		b.CMPQ(cols, op.U32(width*u.lanes))
		b.JG(op.LabelRef(wider))
		u.setMask(cols, (width-1)*u.lanes)
		countDown(argument("rows"), func() { g.row(width) })
		b.MOVB(op.U8(1), ok)
		b.JMP(op.LabelRef("finish"))
		b.Label(wider)
	}
	b.Label("outOfRange")
	b.MOVB(op.U8(0), ok)
	b.Label("finish")
	b.Store(ok, b.ReturnIndex(0))
	u.end()
}

// row emits the sum over the edges of one row. dst is read last, so that the
// masked store to the row before has time to retire.
func (g *gatherEmitter) row(width int) {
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
	b.VBROADCASTSD(op.Mem{Base: g.weight, Index: edge, Scale: 8}, weight)
	for j := range width {
		g.load(g.at(g.x, j).Idx(row, 1), value, j == width-1)
		b.VFMADD231PD(value, weight, g.vec(j))
	}
	b.INCQ(edge)
	b.Label(test)
	b.CMPQ(edge, end)
	b.JCS(op.LabelRef(loop))
	b.JHI(op.LabelRef("outOfRange"))
	b.VBROADCASTSD(argumentAddress("alpha"), weight)
	for j := range width {
		g.load(g.at(g.dst, j), value, j == width-1)
		b.VFMADD213PD(value, weight, g.vec(j))
		g.store(g.vec(j), g.at(g.dst, j), j == width-1)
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
	for offset := 0; offset < width*g.bytes(); offset += 64 {
		b.PREFETCHT0(op.Mem{Base: g.x, Index: row, Scale: 1, Disp: offset})
	}
	b.PREFETCHT0(op.Mem{Base: g.lastColumn, Index: row, Scale: 1})
}
