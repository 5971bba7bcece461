package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// compareLess is the predicate of VCMPPD that is false for NaN, and raises no exception.
const compareLess = 0x11

// A vectorUnit hides what differs between AVX-512 and AVX2, so that a kernel
// on float64 values is written once.
type vectorUnit struct {
	name  string // suffix of the kernels' names
	lanes int    // float64 values in a register

	maskTable op.Mem       // AVX2: four lanes of ones, then four of zeros
	mask      reg.Register // AVX2: points at the current mask in maskTable
}

// vectorUnits returns both units. Call it once per family.
func vectorUnits() []*vectorUnit {
	table := b.GLOBL("tailMasks", b.RODATA|b.NOPTR)
	for i := range 8 {
		b.DATA(8*i, op.I64(i/4-1))
	}
	return []*vectorUnit{{name: "AVX512", lanes: 8}, {name: "AVX2", lanes: 4, maskTable: table}}
}

func (u *vectorUnit) wide() bool { return u.lanes == 8 }
func (u *vectorUnit) bytes() int { return 8 * u.lanes }

// begin starts the function name+u.name.
func (u *vectorUnit) begin(name, signature, doc string) {
	b.TEXT(name+u.name, b.NOSPLIT, signature)
	b.Pragma("noescape")
	b.Doc(name + u.name + " " + doc)
}

func (u *vectorUnit) end() {
	b.VZEROUPPER()
	b.RET()
}

// vec returns vector register i. Registers are assigned by hand because the
// tiles use all of them.
func (u *vectorUnit) vec(i int) reg.Register {
	if u.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return reg.Vector.Lookup(reg.Index(i), reg.S256)
}

// half returns the lower half of vector register i.
func (u *vectorUnit) half(i int) reg.Register {
	if u.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S256)
	}
	return reg.Vector.Lookup(reg.Index(i), reg.S128)
}

// spare is the last vector register. A masked store overwrites it.
func (u *vectorUnit) spare() reg.Register { return u.vec(4*u.lanes - 1) }

func (u *vectorUnit) zero(v reg.Register) { b.VXORPD(v, v, v) }

// setMask makes masked loads and stores touch the first count−skip lanes.
func (u *vectorUnit) setMask(count reg.Register, skip int) {
	n := b.GP64()
	b.LEAQ(op.Mem{Base: count, Disp: -skip}, n)
	if u.wide() {
		bits := b.GP32()
		b.MOVL(op.U32(0xff), bits)
		b.BZHIL(n.As32(), bits, bits)
		b.KMOVW(bits, reg.K1)
		return
	}
	u.mask = b.GP64()
	b.NEGQ(n)
	b.LEAQ(u.maskTable, u.mask)
	b.LEAQ(op.Mem{Base: u.mask, Index: n, Scale: 8, Disp: u.bytes()}, u.mask)
}

// load reads a vector. Lanes that are masked out become zero.
func (u *vectorUnit) load(from op.Mem, v reg.Register, masked bool) {
	switch {
	case !masked:
		b.VMOVUPD(from, v)
	case u.wide():
		b.VMOVUPD_Z(from, reg.K1, v)
	default:
		b.VMOVUPD(op.Mem{Base: u.mask}, v)
		b.VMASKMOVPD(from, v, v)
	}
}

func (u *vectorUnit) store(v reg.Register, to op.Mem, masked bool) {
	switch {
	case !masked:
		b.VMOVUPD(v, to)
	case u.wide():
		b.VMOVUPD(v, reg.K1, to)
	default:
		b.VMOVUPD(op.Mem{Base: u.mask}, u.spare())
		b.VMASKMOVPD(v, u.spare(), to)
	}
}

// clearIdle sets the lanes of v that are masked out to zero.
func (u *vectorUnit) clearIdle(v reg.Register) {
	if u.wide() {
		b.VMOVAPD_Z(v, reg.K1, v)
	} else {
		b.VANDPD(op.Mem{Base: u.mask}, v, v)
	}
}

// lessBits sets a bit of dst for each lane in which x < y. It may overwrite the spare register.
func (u *vectorUnit) lessBits(dst reg.GPVirtual, x, y reg.Register) {
	if u.wide() {
		b.VCMPPD(op.U8(compareLess), y, x, reg.K3)
		b.KMOVB(reg.K3, dst.As32())
	} else {
		b.VCMPPD(op.U8(compareLess), y, x, u.spare())
		b.VMOVMSKPD(u.spare(), dst.As32())
	}
}

// reduce combines the lanes of register 0 into its lowest. It overwrites register 1.
func (u *vectorUnit) reduce(combine func(...op.Op)) {
	if u.wide() {
		b.VEXTRACTF64X4(op.U8(1), reg.Z0, reg.Y1)
		combine(reg.Y1, reg.Y0, reg.Y0)
	}
	b.VEXTRACTF128(op.U8(1), reg.Y0, reg.X1)
	combine(reg.X1, reg.X0, reg.X0)
	b.VUNPCKHPD(reg.X0, reg.X0, reg.X1)
	combine(reg.X1, reg.X0, reg.X0)
}

// at addresses the i-th vector after base.
func (u *vectorUnit) at(base reg.Register, i int) op.Mem {
	return op.Mem{Base: base, Disp: i * u.bytes()}
}

// sweep emits a pass over n values, advancing pointers and using up n. It
// calls step(i, masked) for vector i after the pointers: unroll vectors at a
// time, then one at a time, then one masked.
func (u *vectorUnit) sweep(n reg.Register, unroll int, pointers []reg.Register, step func(i int, masked bool)) {
	for _, count := range []int{unroll, 1} {
		whileAtLeast(n, count*u.lanes, func() {
			for i := range count {
				step(i, false)
			}
			for _, p := range pointers {
				b.ADDQ(op.U32(count*u.bytes()), p)
			}
		})
		if unroll == 1 {
			break
		}
	}
	done := freshLabel("done")
	b.TESTQ(n, n)
	b.JZ(op.LabelRef(done))
	u.setMask(n, 0)
	step(0, true)
	b.Label(done)
}

// whileAtLeast emits: for ; n >= step; n -= step { body }.
func whileAtLeast(n op.Op, step int, body func()) {
	loop, done := freshLabel("loop"), freshLabel("done")
	b.CMPQ(n, op.U32(step))
	b.JL(op.LabelRef(done))
	b.Label(loop)
	body()
	b.SUBQ(op.U32(step), n)
	b.CMPQ(n, op.U32(step))
	b.JGE(op.LabelRef(loop))
	b.Label(done)
}

// countDown emits: do { body } while (--n > 0).
func countDown(n reg.Register, body func()) {
	loop := freshLabel("loop")
	b.Label(loop)
	body()
	b.DECQ(n)
	b.JG(op.LabelRef(loop))
}

var labelsIssued int

func freshLabel(stem string) string {
	labelsIssued++
	return fmt.Sprint(stem, labelsIssued)
}

// argument loads an integer or pointer argument.
func argument(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// strideArgument loads an argument that counts float64 values, in bytes.
func strideArgument(name string) reg.Register {
	r := argument(name)
	b.SHLQ(op.U8(3), r)
	return r
}

// argumentAddress returns where an argument lies in the caller's frame.
func argumentAddress(name string) op.Mem {
	basic, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func copyOf(from op.Op) reg.Register {
	r := b.GP64()
	b.MOVQ(from, r)
	return r
}
