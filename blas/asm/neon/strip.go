package main

// stripWidth is scan.StripWidth.
const stripWidth = 32

func emitStrip(f *file) {
	f.begin("distanceStripNEON", "dst, x, strip *float64, dim int, bound float64", "uint32", "is distanceStripGo for dim > 0.")
	// The sums fill the first 16 registers.
	const sums, others, value = stripWidth / 2, 16, 24
	dst, x, strip := f.argument("dst"), f.argument("x"), f.argument("strip")
	f.zero(0, sums)
	f.countDown(f.argument("dim"), func() {
		f.op("VLD1R.P 8(%s), [V%d.D2]", x, value)
		for half := range 2 {
			f.load(strip, others, stripWidth/2)
			f.op("ADD $%d, %s", 8*stripWidth/2, strip)
			for i := range sums / 2 {
				f.word(fsub2D, others+i, others+i, value)
				f.fmla(half*sums/2+i, others+i, others+i)
			}
		}
	})
	f.store(dst, 0, stripWidth)
	f.scalar("bound", value)
	f.op("VDUP V%[1]d.D[0], V%[1]d.D2", value)
	for i := range sums {
		f.word(fcmge2D, i, value, i)
	}
	for i := range sums / 2 {
		f.narrow("S4", i, 2*i, 2*i+1)
	}
	low, high := f.register(), f.register()
	f.loadBitValues()
	f.collectBits(0, low)
	f.collectBits(blockVectors, high)
	f.op("ORR %s<<16, %s", high, low)
	f.op("MOVW %s, %s", low, f.operands["ret"])
	f.op("RET")
}
