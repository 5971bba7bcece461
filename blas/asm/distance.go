package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() { families["distance"] = family{blasDir, emitDistance} }

const lessOrEqualOQ = 0x12 // the comparison predicate that is false for NaN

// A searchISA is the vector width that a neighbour-search kernel is emitted for.
type searchISA struct {
	name  string
	bytes int
}

var searchISAs = []searchISA{{"AVX512", 64}, {"AVX2", 32}}

func (s searchISA) masked() bool { return s.bytes == 64 }

func (s searchISA) vec() reg.VecVirtual {
	if s.masked() {
		return build.ZMM()
	}
	return build.YMM()
}

// zeros returns n cleared vectors.
func (s searchISA) zeros(n int) []reg.VecVirtual {
	out := make([]reg.VecVirtual, n)
	for i := range out {
		out[i] = s.vec()
		build.VXORPS(out[i], out[i], out[i])
	}
	return out
}

func (s searchISA) begin(name, signature string) {
	build.TEXT(name+s.name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func searchArg(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func searchReturn() {
	build.VZEROUPPER()
	build.RET()
}

// A rowWalk reads float64 rows of one length: whole vectors, then a masked rest.
type rowWalk struct {
	searchISA
	whole reg.Register // bytes in whole vectors
	rest  reg.Register // the number of values after them
	mask  reg.Register
}

// newRowWalk reads the parameter dim.
func newRowWalk(s searchISA) rowWalk {
	w := rowWalk{searchISA: s, whole: searchArg("dim"), rest: build.GP64()}
	build.MOVQ(w.whole, w.rest)
	build.ANDQ(operand.U8(s.bytes/8-1), w.rest)
	build.SUBQ(w.rest, w.whole)
	build.SHLQ(operand.U8(3), w.whole)
	bits := build.GP64()
	build.MOVQ(operand.I32(-1), bits)
	if s.masked() {
		w.mask = build.K()
		build.BZHIQ(w.rest, bits, bits)
		build.KMOVW(bits.As32(), w.mask)
		return w
	}
	count, mask := build.GP64(), build.YMM()
	build.IMUL3Q(operand.U8(8), w.rest, count)
	build.BZHIQ(count, bits, bits)
	build.VMOVQ(bits, mask.AsX())
	build.VPMOVSXBQ(mask.AsX(), mask)
	w.mask = mask
	return w
}

// each emits body once for the whole vectors and once for the rest. Its
// argument loads the current vector of a row.
func (w rowWalk) each(label string, body func(load func(row reg.Register) reg.VecVirtual)) {
	offset := build.GP64()
	build.XORQ(offset, offset)
	build.JMP(operand.LabelRef(label + "_test"))
	build.Label(label)
	body(func(row reg.Register) reg.VecVirtual {
		v := w.vec()
		build.VMOVUPD(operand.Mem{Base: row, Index: offset, Scale: 1}, v)
		return v
	})
	build.ADDQ(operand.U8(w.bytes), offset)
	build.Label(label + "_test")
	build.CMPQ(offset, w.whole)
	build.JLT(operand.LabelRef(label))
	build.TESTQ(w.rest, w.rest)
	build.JZ(operand.LabelRef(label + "_end"))
	body(func(row reg.Register) reg.VecVirtual {
		v, at := w.vec(), operand.Mem{Base: row, Index: offset, Scale: 1}
		if w.masked() {
			build.VMOVUPD_Z(at, w.mask, v)
		} else {
			build.VMASKMOVPD(at, w.mask, v)
		}
		return v
	})
	build.Label(label + "_end")
}

func emitDistance() {
	for _, s := range searchISAs {
		emitDistanceRows(s)
	}
}

// listedRow returns the address of row rows[i].
func listedRow(points, stride, rows reg.Register, i int) reg.Register {
	row := build.GP64()
	build.MOVLQSX(operand.Mem{Base: rows, Disp: 4 * i}, row)
	build.IMULQ(stride, row)
	build.LEAQ(operand.Mem{Base: points, Index: row, Scale: 8}, row)
	return row
}

// emitDistanceRows takes four rows at a time, then one. Both sum in the same
// order, so a distance does not depend on the row's place in the list.
func emitDistanceRows(s searchISA) {
	s.begin("distanceRows", "func(dst, x, points *float64, rows *int32, n, dim, stride int)")
	walk := newRowWalk(s)
	dst, x, points := searchArg("dst"), searchArg("x"), searchArg("points")
	rows, n, stride := searchArg("rows"), searchArg("n"), searchArg("stride")
	for _, height := range []int{4, 1} {
		label := fmt.Sprint("rows", height)
		build.Label(label)
		build.CMPQ(n, operand.U8(height))
		build.JLT(operand.LabelRef(label + "_done"))
		sums := s.zeros(height)
		var starts []reg.Register
		for i := range height {
			starts = append(starts, listedRow(points, stride, rows, i))
		}
		walk.each(label+"_values", func(load func(reg.Register) reg.VecVirtual) {
			from := load(x)
			for i, start := range starts {
				to := load(start)
				build.VSUBPD(from, to, to)
				build.VFMADD231PD(to, to, sums[i])
			}
		})
		storeTotals(s, sums, dst)
		build.ADDQ(operand.U8(8*height), dst)
		build.ADDQ(operand.U8(4*height), rows)
		build.SUBQ(operand.U8(height), n)
		build.JMP(operand.LabelRef(label))
		build.Label(label + "_done")
	}
	searchReturn()
}

// storeTotals adds up the lanes of each of one or four sums.
func storeTotals(s searchISA, sums []reg.VecVirtual, dst reg.Register) {
	a, b := build.YMM(), build.YMM()
	if s.masked() {
		for _, sum := range sums {
			build.VEXTRACTF64X4(operand.U8(1), sum, a)
			build.VADDPD(a, sum.AsY(), sum.AsY())
		}
	}
	if len(sums) == 1 {
		build.VHADDPD(sums[0].AsY(), sums[0].AsY(), a)
		build.VEXTRACTF128(operand.U8(1), a, b.AsX())
		build.VADDSD(a.AsX(), b.AsX(), a.AsX())
		build.VMOVSD(a.AsX(), operand.Mem{Base: dst})
		return
	}
	crossed := build.YMM()
	build.VHADDPD(sums[1].AsY(), sums[0].AsY(), a)
	build.VHADDPD(sums[3].AsY(), sums[2].AsY(), b)
	build.VPERM2F128(operand.U8(0x21), b, a, crossed)
	build.VBLENDPD(operand.U8(0b1100), b, a, a)
	build.VADDPD(crossed, a, a)
	build.VMOVUPD(a, operand.Mem{Base: dst})
}
