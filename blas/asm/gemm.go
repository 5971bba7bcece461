package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["gemm"] = family{blasDir, func() {
		for _, u := range vectorUnits() {
			emitGemm(u)
			emitPeak(u)
		}
	}}
}

// tileVectors is the width of a tile of C. A tile is as high as a vector is
// long, so its sums fill 24 of 32 or 12 of 16 registers; three more hold a row
// of B and one holds an element of A.
const tileVectors = 3

// gemmEmitter holds the state of the loops over strips of rows and over the
// tiles of a strip.
type gemmEmitter struct {
	*vectorUnit
	aStrip, cStrip   op.Mem
	bPanel, cTile    reg.Register
	aStep, bStep     reg.Register
	oddRowsOfAOffset map[int]reg.Register // i → bytes from row 0 of A to row i
}

func emitGemm(u *vectorUnit) {
	u.begin("gemm", "func(m, n, k int, alpha float64, a *float64, aRow, aStep int, b *float64, bStep, bPanel int, beta float64, c *float64, cRow int)",
		"sets C = alpha·A·B + beta·C for k > 0; see multiplyPanels.")
	g := gemmEmitter{vectorUnit: u, aStrip: b.AllocLocal(8), cStrip: b.AllocLocal(8)}
	rows := b.AllocLocal(8)
	b.MOVQ(argument("m"), rows)
	b.MOVQ(argument("a"), g.aStrip)
	b.MOVQ(argument("c"), g.cStrip)
	g.aStep, g.bStep = strideArgument("aStep"), strideArgument("bStep")
	g.oddRowsOfAOffset = map[int]reg.Register{1: strideArgument("aRow")}
	for i := 3; i < u.lanes; i += 2 {
		g.oddRowsOfAOffset[i] = b.GP64()
		b.IMUL3Q(op.U8(i), g.oddRowsOfAOffset[1], g.oddRowsOfAOffset[i])
	}
	for height := u.lanes; height > 0; height /= 2 {
		whileAtLeast(rows, height, func() { g.strip(height) })
	}
	u.end()
}

// strip emits the whole tiles of height rows, then one masked tile.
func (g *gemmEmitter) strip(height int) {
	columns := argument("n")
	g.bPanel, g.cTile = argument("b"), copyOf(g.cStrip)
	whileAtLeast(columns, tileVectors*g.lanes, func() {
		g.tile(height, tileVectors, false)
		b.ADDQ(strideArgument("bPanel"), g.bPanel)
		b.ADDQ(op.U32(tileVectors*g.bytes()), g.cTile)
	})
	done := freshLabel("stripDone")
	for width := tileVectors; width > 0; width-- {
		narrower := freshLabel("narrower")
		b.CMPQ(columns, op.U32((width-1)*g.lanes))
		b.JLE(op.LabelRef(narrower))
		g.setMask(columns, (width-1)*g.lanes)
		g.tile(height, width, true)
		b.JMP(op.LabelRef(done))
		b.Label(narrower)
	}
	b.Label(done)
	advance := func(stride string, pointer op.Mem) {
		step := argument(stride)
		b.IMUL3Q(op.U8(8*height), step, step)
		b.ADDQ(step, pointer)
	}
	advance("aRow", g.aStrip)
	advance("cRow", g.cStrip)
}

func (g *gemmEmitter) sum(i, j int) reg.Register { return g.vec(i*tileVectors + j) }
func (g *gemmEmitter) rowOfB(j int) reg.Register { return g.vec(g.lanes*tileVectors + j) }

// rowOfA addresses row i of A as an odd multiple of its stride times 1, 2 or 4.
func (g *gemmEmitter) rowOfA(a reg.Register, i int) op.Mem {
	if i == 0 {
		return op.Mem{Base: a}
	}
	scale := i & -i
	return op.Mem{Base: a, Index: g.oddRowsOfAOffset[i/scale], Scale: uint8(scale)}
}

// tile emits height rows by width vectors of C, the last vector masked or not.
// Every element is summed in the order of k, whatever the tile's shape.
func (g *gemmEmitter) tile(height, width int, masked bool) {
	b.Commentf("Tile of %d rows by %d vectors.", height, width)
	for i := range height * width {
		g.zero(g.sum(i/width, i%width))
	}
	a, panel := copyOf(g.aStrip), copyOf(g.bPanel)
	countDown(argument("k"), func() {
		for j := range width {
			g.load(g.at(panel, j), g.rowOfB(j), masked && j == width-1)
		}
		for i := range height {
			b.VBROADCASTSD(g.rowOfA(a, i), g.spare())
			for j := range width {
				b.VFMADD231PD(g.rowOfB(j), g.spare(), g.sum(i, j))
			}
		}
		b.ADDQ(g.aStep, a)
		b.ADDQ(g.bStep, panel)
	})
	g.finishTile(height, width, masked)
}

// finishTile emits C = alpha·sum + beta·C, and does not read C if beta is 0.
// All loads come first, since a load stalls behind an overlapping masked store.
func (g *gemmEmitter) finishTile(height, width int, masked bool) {
	factor, old := g.rowOfB(0), g.rowOfB(1)
	b.VBROADCASTSD(argumentAddress("alpha"), factor)
	for i := range height * width {
		b.VMULPD(factor, g.sum(i/width, i%width), g.sum(i/width, i%width))
	}
	stride := strideArgument("cRow")
	overTile := func(visit func(sum reg.Register, c op.Mem, masked bool)) {
		c := copyOf(g.cTile)
		for i := range height {
			for j := range width {
				visit(g.sum(i, j), g.at(c, j), masked && j == width-1)
			}
			b.ADDQ(stride, c)
		}
	}
	store := freshLabel("store")
	b.SHLQ(op.U8(1), copyOf(argumentAddress("beta"))) // drops the sign of zero
	b.JZ(op.LabelRef(store))
	b.VBROADCASTSD(argumentAddress("beta"), factor)
	overTile(func(sum reg.Register, c op.Mem, masked bool) {
		g.load(c, old, masked)
		b.VFMADD231PD(old, factor, sum)
	})
	b.Label(store)
	overTile(g.store)
}

func emitPeak(u *vectorUnit) {
	const chains = 12 // more than latency × FMA units on any processor
	u.begin("fmaPeak", "func(rounds int)", "runs 12·rounds vector FMAs on registers, to measure the peak rate.")
	for i := range chains + 1 {
		u.zero(u.vec(i))
	}
	countDown(argument("rounds"), func() {
		for i := range chains {
			b.VFMADD231PD(u.vec(chains), u.vec(chains), u.vec(i))
		}
	})
	u.end()
}
