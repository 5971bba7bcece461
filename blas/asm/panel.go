package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() { families["panel"] = family{scanDir, emitPanel} }

// These follow the layout of scan.Tile and scan.Panel.
const (
	panelBlockBytes = 64              // one pair of coordinates of 16 points
	tileHeight      = 4               // scan.TileHeight
	tileScoreBytes  = 4 * (1024 + 16) // one query's scores
	tileHitBytes    = 1024 / 8        // one query's hits
)

func emitPanel() {
	for _, s := range searchISAs {
		emitQuantise(s)
		emitScoresBelow(s)
		emitLowestScore(s)
		emitPanelScan(s, tileHeight)
		emitPanelScan(s, tileHeight/2)
	}
}

func emitQuantise(s searchISA) {
	s.begin("quantise", "func(dst *int32, x, centre *float64, dim int, scale float64)")
	walk := newRowWalk(s)
	dst, x, centre, scale := searchArg("dst"), searchArg("x"), searchArg("centre"), s.vec()
	build.VBROADCASTSD(build.Load(build.Param("scale"), build.XMM()), scale)
	walk.each("values", func(load func(reg.Register) reg.VecVirtual) {
		v := load(x)
		build.VSUBPD(load(centre), v, v)
		build.VMULPD(scale, v, v)
		if s.masked() {
			build.VCVTPD2DQ(v, v.AsY())
			build.VPMOVSDW(v.AsY(), v.AsX())
			build.VMOVDQU(v.AsX(), operand.Mem{Base: dst})
		} else {
			build.VCVTPD2DQY(v, v.AsX())
			build.VPACKSSDW(v.AsX(), v.AsX(), v.AsX())
			build.VMOVQ(v.AsX(), operand.Mem{Base: dst})
		}
		build.ADDQ(operand.U8(s.bytes/4), dst)
	})
	searchReturn()
}

// storeHits writes one bit per lane, set where score ≤ limit, and returns a
// register that holds the bits. It may overwrite score.
func storeHits(s searchISA, score, limit reg.VecVirtual, dst operand.Mem) reg.Register {
	if s.masked() {
		k := build.K()
		build.VCMPPS(operand.U8(lessOrEqualOQ), limit, score, k)
		build.KMOVW(k, dst)
		return k
	}
	bits := build.GP32()
	build.VCMPPS(operand.U8(lessOrEqualOQ), limit, score, score)
	build.VMOVMSKPS(score, bits)
	build.MOVB(bits.As8(), dst)
	return bits
}

func emitScoresBelow(s searchISA) {
	s.begin("scoresBelow", "func(hits *uint64, scores *float32, blocks int, limit float32) int")
	hits, scores, blocks, limit := searchArg("hits"), searchArg("scores"), searchArg("blocks"), s.vec()
	build.VBROADCASTSS(build.Load(build.Param("limit"), build.XMM()), limit)
	total, count := build.GP64(), build.GP64()
	build.XORQ(total, total)
	build.Label("block")
	for i := range panelBlockBytes / s.bytes {
		score := s.vec()
		build.VMOVUPS(operand.Mem{Base: scores, Disp: i * s.bytes}, score)
		bits := storeHits(s, score, limit, operand.Mem{Base: hits, Disp: i})
		if s.masked() {
			build.KMOVW(bits, count.As32())
			bits = count.As32()
		}
		build.POPCNTL(bits, count.As32())
		build.ADDQ(count, total)
	}
	build.ADDQ(operand.U8(panelBlockBytes), scores)
	build.ADDQ(operand.U8(2), hits)
	build.DECQ(blocks)
	build.JNZ(operand.LabelRef("block"))
	build.Store(total, build.ReturnIndex(0))
	searchReturn()
}

// emitLowestScore ignores NaN: VMINPS then keeps its first operand in Go's order.
func emitLowestScore(s searchISA) {
	s.begin("lowestScore", "func(scores *float32, blocks int) float32")
	scores, blocks, least, other := searchArg("scores"), searchArg("blocks"), s.vec(), s.vec()
	build.VBROADCASTSS(operand.Mem{Base: scores}, least)
	build.Label("block")
	for i := range panelBlockBytes / s.bytes {
		build.VMOVUPS(operand.Mem{Base: scores, Disp: i * s.bytes}, other)
		build.VMINPS(least, other, least)
	}
	build.ADDQ(operand.U8(panelBlockBytes), scores)
	build.DECQ(blocks)
	build.JNZ(operand.LabelRef("block"))
	if s.masked() {
		build.VEXTRACTF32X8(operand.U8(1), least, other.AsY())
		build.VMINPS(least.AsY(), other.AsY(), least.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), least.AsY(), other.AsX())
	for _, order := range []uint8{0b01001110, 0b10110001} {
		build.VMINPS(least.AsX(), other.AsX(), least.AsX())
		build.VPERMILPS(operand.U8(order), least.AsX(), other.AsX())
	}
	build.VMINPS(least.AsX(), other.AsX(), least.AsX())
	build.Store(least.AsX(), build.ReturnIndex(0))
	searchReturn()
}

// A panelScan holds the registers of one scan kernel.
type panelScan struct {
	searchISA
	height                          int
	queries, codes, ahead, norms    reg.Register
	terms, scores, hits, blockBytes reg.Register
}

// emitPanelScan emits the scores of height queries against a panel. Queries
// lie in rows of pairs rounded up to 4 values; terms holds the factors of the
// tile's queries, then their limits. As many bytes as the panel has are
// prefetched from ahead.
func emitPanelScan(s searchISA, height int) {
	s.begin(fmt.Sprint("panelScan", height),
		"func(queries, codes, ahead *int32, norms, terms, scores *float32, hits *uint64, pairs, blocks int)")
	p := panelScan{s, height, searchArg("queries"), searchArg("codes"), searchArg("ahead"), searchArg("norms"),
		searchArg("terms"), searchArg("scores"), searchArg("hits"), searchArg("pairs")}
	blocks, queryBytes := searchArg("blocks"), build.GP64()
	build.LEAQ(operand.Mem{Base: p.blockBytes, Disp: 3}, queryBytes)
	build.ANDQ(operand.I8(-4), queryBytes)
	build.SHLQ(operand.U8(2), queryBytes)
	build.SHLQ(operand.U8(6), p.blockBytes)
	widths := []int{1}
	if s.masked() {
		widths = []int{4, 2, 1} // 16 accumulators hide the latency of VPDPWSSD
	}
	for _, width := range widths {
		label := fmt.Sprint("blocks", width)
		build.Label(label)
		build.CMPQ(blocks, operand.U8(width))
		build.JLT(operand.LabelRef(label + "_done"))
		p.finish(p.multiply(label+"_pair", width, queryBytes), width)
		build.SUBQ(operand.U8(width), blocks)
		build.JMP(operand.LabelRef(label))
		build.Label(label + "_done")
	}
	searchReturn()
}

// strided addresses the i-th of four rows, given the first and the third.
func strided(first, third, stride reg.Register, i int) operand.Mem {
	at := operand.Mem{Base: first}
	if i >= 2 {
		at.Base = third
	}
	if i%2 == 1 {
		at.Index, at.Scale = stride, 1
	}
	return at
}

// multiply sums the integer products for width blocks, by query and then by
// vector, and moves codes past those blocks.
func (p panelScan) multiply(label string, width int, queryBytes reg.Register) [][]reg.VecVirtual {
	perBlock := panelBlockBytes / p.bytes
	sums := make([][]reg.VecVirtual, p.height)
	for q := range sums {
		sums[q] = p.zeros(width * perBlock)
	}
	query, query2, codes2, end := build.GP64(), build.GP64(), build.GP64(), build.GP64()
	build.MOVQ(p.queries, query)
	build.LEAQ(operand.Mem{Base: p.codes, Index: p.blockBytes, Scale: 1}, end)
	build.Label(label)
	if p.height > 2 {
		build.LEAQ(operand.Mem{Base: query, Index: queryBytes, Scale: 2}, query2)
	}
	if width > 2 {
		build.LEAQ(operand.Mem{Base: p.codes, Index: p.blockBytes, Scale: 2}, codes2)
	}
	points := make([]reg.VecVirtual, width*perBlock)
	for i := range points {
		points[i] = p.vec()
		build.VMOVUPS(strided(p.codes, codes2, p.blockBytes, i/perBlock).Offset(i%perBlock*p.bytes), points[i])
	}
	for i := range width {
		build.PREFETCHT1(operand.Mem{Base: p.ahead, Disp: i * panelBlockBytes})
	}
	build.ADDQ(operand.U32(width*panelBlockBytes), p.ahead)
	for q := range sums {
		pair := p.vec()
		build.VPBROADCASTD(strided(query, query2, queryBytes, q), pair)
		for i, sum := range sums[q] {
			if p.masked() {
				build.VPDPWSSD(points[i], pair, sum)
				continue
			}
			product := p.vec()
			build.VPMADDWD(points[i], pair, product)
			build.VPADDD(product, sum, sum)
		}
	}
	build.ADDQ(operand.U8(4), query)
	build.ADDQ(operand.U8(panelBlockBytes), p.codes)
	build.CMPQ(p.codes, end)
	build.JCS(operand.LabelRef(label))
	for range width - 1 {
		build.ADDQ(p.blockBytes, p.codes)
	}
	return sums
}

// finish stores score = norm + factor·sum and the bits of score ≤ limit.
func (p panelScan) finish(sums [][]reg.VecVirtual, width int) {
	for q := range sums {
		factor, limit := p.vec(), p.vec()
		build.VBROADCASTSS(operand.Mem{Base: p.terms, Disp: 4 * q}, factor)
		build.VBROADCASTSS(operand.Mem{Base: p.terms, Disp: 4 * (tileHeight + q)}, limit)
		for i, sum := range sums[q] {
			build.VCVTDQ2PS(sum, sum)
			build.VFMADD213PS(operand.Mem{Base: p.norms, Disp: i * p.bytes}, factor, sum)
			build.VMOVUPS(sum, operand.Mem{Base: p.scores, Disp: q*tileScoreBytes + i*p.bytes})
			storeHits(p.searchISA, sum, limit, operand.Mem{Base: p.hits, Disp: q*tileHitBytes + i*p.bytes/32})
		}
	}
	build.ADDQ(operand.U32(width*panelBlockBytes), p.norms)
	build.ADDQ(operand.U32(width*panelBlockBytes), p.scores)
	build.ADDQ(operand.U8(2*width), p.hits)
}
