package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["ramp"] = family{kernelDir, func() {
		units := vectorUnits()
		one := b.ConstData("one", op.U64(math.Float64bits(1)))
		compressions := newCompressions()
		for _, u := range units {
			emitRises(u, one)
			emitSplit(u, one, compressions)
		}
	}}
}

// A rampEmitter holds the registers of a pass over a fuzzy set of rows. Vector
// registers 0 to 2 and those from 11 on are left to the kernel.
type rampEmitter struct {
	*vectorUnit
	values, rows, strengths reg.Register
	from, zeros, ones       reg.Register
	indices, rise, strength reg.Register
}

func newRampEmitter(u *vectorUnit, one op.Mem) rampEmitter {
	r := rampEmitter{
		vectorUnit: u, values: argument("values"), rows: argument("rows"), strengths: argument("strengths"),
		from: u.vec(3), zeros: u.vec(4), ones: u.vec(5), indices: u.half(6), rise: u.vec(7), strength: u.vec(8),
	}
	b.VBROADCASTSD(argumentAddress("from"), r.from)
	u.zero(r.zeros)
	b.VBROADCASTSD(one, r.ones)
	return r
}

// next loads the next vector of the set, with strength 0 in idle lanes, and sets rise to its
// values less from, after scale, within 0 and 1.
func (r rampEmitter) next(masked bool, scale func()) {
	b.VMOVDQU(op.Mem{Base: r.rows}, r.indices)
	b.ADDQ(op.U8(4*r.lanes), r.rows)
	r.load(op.Mem{Base: r.strengths}, r.strength, masked)
	r.zero(r.rise)
	source := op.Mem{Base: r.values, Index: r.indices, Scale: 8}
	if r.wide() {
		if masked {
			b.KMOVW(reg.K1, reg.K2)
		} else {
			b.KXNORW(reg.K0, reg.K0, reg.K2)
		}
		b.VGATHERDPD(source, reg.K2, r.rise)
	} else {
		lanes := r.vec(9)
		if masked {
			b.VMOVUPD(op.Mem{Base: r.mask}, lanes)
		} else {
			b.VPCMPEQD(lanes, lanes, lanes)
		}
		b.VGATHERDPD(lanes, source, r.rise)
	}
	b.VSUBPD(r.from, r.rise, r.rise)
	scale()
	b.VMAXPD(r.zeros, r.rise, r.rise)
	b.VMINPD(r.ones, r.rise, r.rise)
}

func emitRises(u *vectorUnit, one op.Mem) {
	u.begin("rises", "func(n int, dst, values *float64, rows *int32, strengths *float64, from, slope float64) (sum, squares float64)",
		"is risesGo. It reads whole vectors of rows.")
	r, dst := newRampEmitter(u, one), argument("dst")
	sum, squares, slope := u.vec(0), u.vec(2), u.vec(11)
	u.zero(sum)
	u.zero(squares)
	b.VBROADCASTSD(argumentAddress("slope"), slope)
	u.sweep(argument("n"), 1, []reg.Register{dst, r.strengths}, func(_ int, masked bool) {
		r.next(masked, func() { b.VMULPD(slope, r.rise, r.rise) })
		u.store(r.rise, op.Mem{Base: dst}, masked)
		b.VMULPD(r.rise, r.strength, r.strength)
		b.VADDPD(r.strength, sum, sum)
		b.VFMADD231PD(r.rise, r.strength, squares)
	})
	u.reduce(b.VADDPD)
	b.VMOVAPD(reg.X0, reg.X3)
	b.VMOVAPD(squares, sum)
	u.reduce(b.VADDPD)
	b.VZEROUPPER()
	b.Store(reg.X3, b.ReturnIndex(0))
	b.Store(reg.X0, b.ReturnIndex(1))
	b.RET()
}

// newCompressions returns a table for AVX2, which cannot compress a vector. For each set of four
// lanes, it has the permutation that brings their float64 values to the front, then that for int32 values.
func newCompressions() op.Mem {
	table := b.GLOBL("compressions", b.RODATA|b.NOPTR)
	for lanes := range 16 {
		var order [compressionBytes / 4]int
		kept := 0
		for lane := range 4 {
			if lanes>>lane&1 == 1 {
				order[2*kept], order[2*kept+1], order[8+kept] = 2*lane, 2*lane+1, lane
				kept++
			}
		}
		for at := 0; at < len(order); at += 2 {
			b.DATA(lanes*compressionBytes+4*at, op.U64(order[at]|order[at+1]<<32))
		}
	}
	return table
}

// compressionBytes is the size of an entry of that table.
const compressionBytes = 64

// compress brings the lanes that lessBits has just marked in bits to the front: those of values in
// place, and those of r.indices in rows. It works in registers, since some processors take long to
// compress into memory.
func (r rampEmitter) compress(values, rows, bits, table reg.Register) {
	if r.wide() {
		b.VCOMPRESSPD_Z(values, reg.K3, values)
		b.VPCOMPRESSD_Z(r.indices, reg.K3, rows)
		return
	}
	entry := b.GP64()
	b.IMUL3Q(op.U8(compressionBytes), bits, entry)
	b.VMOVDQU(op.Mem{Base: table, Index: entry, Scale: 1}, r.spare())
	b.VPERMD(values, r.spare(), values)
	b.VPERMILPS(op.Mem{Base: table, Index: entry, Scale: 1, Disp: r.bytes()}, r.indices, rows)
}

func emitSplit(u *vectorUnit, one, compressions op.Mem) {
	u.begin("split", "func(n int, values *float64, rows *int32, strengths *float64, lowRows *int32, lowStrengths *float64, highRows *int32, highStrengths *float64, from, width, weakest float64) (lows, highs int)",
		"is splitGo for weakest ≥ 0. It reads and writes whole vectors.")
	r := newRampEmitter(u, one)
	width, weakest, share, kept := u.vec(11), u.vec(12), u.vec(0), u.half(1)
	b.VBROADCASTSD(argumentAddress("width"), width)
	b.VBROADCASTSD(argumentAddress("weakest"), weakest)
	side := func(name string) (count reg.Register, keep func()) {
		rows, strengths, count := argument(name+"Rows"), argument(name+"Strengths"), b.GP64()
		b.XORQ(count, count)
		return count, func() {
			added, table := b.GP64(), b.GP64()
			if u.lessBits(added, weakest, share); !u.wide() {
				b.LEAQ(compressions, table)
			}
			r.compress(share, kept, added, table)
			b.VMOVUPD(share, op.Mem{Base: strengths, Index: count, Scale: 8})
			b.VMOVDQU(kept, op.Mem{Base: rows, Index: count, Scale: 4})
			b.POPCNTL(added.As32(), added.As32())
			b.ADDQ(added, count)
		}
	}
	lows, keepLow := side("low")
	highs, keepHigh := side("high")
	u.sweep(argument("n"), 1, []reg.Register{r.strengths}, func(_ int, masked bool) {
		r.next(masked, func() { b.VDIVPD(width, r.rise, r.rise) })
		b.VMULPD(r.rise, r.strength, share)
		keepHigh()
		b.VSUBPD(r.rise, r.ones, share)
		b.VMULPD(share, r.strength, share)
		keepLow()
	})
	b.Store(lows, b.ReturnIndex(0))
	b.Store(highs, b.ReturnIndex(1))
	u.end()
}
