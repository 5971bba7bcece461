package main

import "fmt"

// An opcode is a vector instruction that Go's assembler lacks. It is written as
// a word, with its text in Arm's syntax, the destination first, as a comment.
type opcode struct {
	bits uint32
	text string
}

// Instructions on whole vectors.
var (
	fadd2D    = opcode{0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"}
	fsub2D    = opcode{0x4ee0d400, "fsub v%d.2d, v%d.2d, v%d.2d"}
	fmul2D    = opcode{0x6e60dc00, "fmul v%d.2d, v%d.2d, v%d.2d"}
	fmax2D    = opcode{0x4e60f400, "fmax v%d.2d, v%d.2d, v%d.2d"}
	fmin2D    = opcode{0x4ee0f400, "fmin v%d.2d, v%d.2d, v%d.2d"}
	fcmge2D   = opcode{0x6e60e400, "fcmge v%d.2d, v%d.2d, v%d.2d"}
	fcmge4S   = opcode{0x6e20e400, "fcmge v%d.4s, v%d.4s, v%d.4s"}
	fminnm4S  = opcode{0x4ea0c400, "fminnm v%d.4s, v%d.4s, v%d.4s"}
	faddp2D   = opcode{0x7e70d800, "faddp d%d, v%d.2d"}
	fminnmv4S = opcode{0x6eb0c800, "fminnmv s%d, v%d.4s"}
	fcvtns2D  = opcode{0x4e61a800, "fcvtns v%d.2d, v%d.2d"}
	fmul4S    = opcode{0x6e20dc00, "fmul v%d.4s, v%d.4s, v%d.4s"}
	fcvtn     = opcode{0x0e616800, "fcvtn v%d.2s, v%d.2d"}
	fcvtl     = opcode{0x0e617800, "fcvtl v%d.2d, v%d.2s"}
	fcvtl2    = opcode{0x4e617800, "fcvtl2 v%d.2d, v%d.4s"}
	scvtf4S   = opcode{0x4e21d800, "scvtf v%d.4s, v%d.4s"}
)

// Instructions whose last operand is one lane.
var (
	fmulLane2D = opcode{0x4fc09000, "fmul v%d.2d, v%d.2d, v%d.d[0]"}
	fmlaLane2D = opcode{0x4fc01000, "fmla v%d.2d, v%d.2d, v%d.d[0]"}
)

func fmlaLane4S(lane int) opcode {
	return opcode{uint32(0x4f801000 | lane&1<<21 | lane>>1<<11), fmt.Sprintf("fmla v%%d.4s, v%%d.4s, v%%d.s[%d]", lane)}
}

// smlalLane multiplies half 0 or 1 of eight int16 values by lane 0 or 1 of a
// register below V16, and adds the products to four int32 values.
func smlalLane(half, lane int) opcode {
	form := []string{"smlal v%d.4s, v%d.4h", "smlal2 v%d.4s, v%d.8h"}[half]
	return opcode{uint32(0x0f402000 | half<<30 | lane<<20), form + fmt.Sprintf(", v%%d.h[%d]", lane)}
}

// word writes an instruction, given its destination and one or two sources.
func (f *file) word(o opcode, registers ...int) {
	bits, operands := o.bits, []any{}
	for i, v := range registers {
		bits, operands = bits|uint32(v)<<[]int{0, 5, 16}[i], append(operands, v)
	}
	f.op("WORD $0x%08x // %s", bits, fmt.Sprintf(o.text, operands...))
}

// fmla adds x·y to sum, in two lanes of float64.
func (f *file) fmla(sum, x, y int) { f.op("VFMLA V%d.D2, V%d.D2, V%d.D2", y, x, sum) }

func (f *file) move(dst, src int) { f.op("VMOV V%d.B16, V%d.B16", src, dst) }

// narrow puts the low half of each lane of a, then of b, in dst. The
// arrangement, such as S4, is that of dst.
func (f *file) narrow(arrangement string, dst, a, b int) {
	f.op("VUZP1 V%[4]d.%[1]s, V%[3]d.%[1]s, V%[2]d.%[1]s", arrangement, dst, a, b)
}
