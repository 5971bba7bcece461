package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["below"] = family{kernelDir, func() {
		for _, u := range vectorUnits() {
			emitFirstBelow(u)
		}
	}}
}

// emitFirstBelow relies on idle lanes being 0, which is not below 0 times any bound.
func emitFirstBelow(u *vectorUnit) {
	u.begin("firstBelow", "func(n int, sums, weights, bounds *float64, bound float64) int", "is firstBelowGo.")
	sums, weights, bounds, hits := argument("sums"), argument("weights"), argument("bounds"), b.GP64()
	bound, sum, weight, limit := u.vec(0), u.vec(1), u.vec(2), u.vec(3)
	b.VBROADCASTSD(argumentAddress("bound"), bound)
	u.sweep(argument("n"), 1, []reg.Register{sums, weights, bounds}, func(_ int, masked bool) {
		u.load(op.Mem{Base: sums}, sum, masked)
		u.load(op.Mem{Base: weights}, weight, masked)
		u.load(op.Mem{Base: bounds}, limit, masked)
		b.VMAXPD(bound, limit, limit)
		b.VMULPD(weight, limit, limit)
		u.lessBits(hits, sum, limit)
		b.TESTL(hits.As32(), hits.As32())
		b.JNZ(op.LabelRef("found"))
	})
	b.Store(argument("n"), b.ReturnIndex(0))
	u.end()
	b.Label("found")
	b.TZCNTL(hits.As32(), hits.As32())
	b.SUBQ(argumentAddress("sums"), sums)
	b.SHRQ(op.U8(3), sums)
	b.ADDQ(hits, sums)
	b.Store(sums, b.ReturnIndex(0))
	u.end()
}
