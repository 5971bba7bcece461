package main

// lineBytes is the least size of a cache line.
const lineBytes = 64

func emitGather(f *file) {
	f.begin("gatherNEON", "rows, cols int, dst *float64, dstRow int, alpha float64, indptr, ind *int, weight *float64, edges, ahead int, x *float64, xRows, xRow int", "bool",
		"is GatherScaled for rows > 0. It returns false at an index out of range.")
	const alpha = weightVector + 1
	f.scalar("alpha", alpha)
	dst, dstRow, indptr, ind, weight := f.argument("dst"), f.stride("dstRow"), f.argument("indptr"), f.argument("ind"), f.argument("weight")
	edges, ahead, x, xRows, xRow := f.argument("edges"), f.argument("ahead"), f.argument("x"), f.argument("xRows"), f.stride("xRow")
	first, end, edge, row := f.register(), f.register(), f.register(), f.register()
	dstSpan, xSpan, columns := f.register(), f.register(), f.register()

	// prefetch requests the span of x that a later edge will read.
	prefetch := func(values int) {
		f.op("ADD %s, %s, %s", ahead, edge, row)
		f.op("CMP %s, %s", edges, row)
		f.op("CSEL LO, %[1]s, %[2]s, %[1]s", row, edge)
		f.op("MOVD (%[1]s)(%[2]s<<3), %[2]s", ind, row)
		f.op("MADD %[1]s, %[2]s, %[3]s, %[3]s", xRow, xSpan, row)
		for offset := 0; offset < 8*(values-1); offset += lineBytes {
			f.op("PRFM %d(%s), PLDL1KEEP", offset, row)
		}
		f.op("PRFM %d(%s), PLDL1KEEP", 8*(values-1), row)
	}
	span := func(values int) {
		loop, test := f.label("edge"), f.label("test")
		f.zero(0, vectorsFor(values))
		f.op("MOVD %s, %s", first, edge)
		f.op("B %s", test)
		f.mark(loop)
		prefetch(values)
		f.op("MOVD (%s)(%s<<3), %s", ind, edge, row)
		f.op("CMP %s, %s", xRows, row)
		f.op("BHS outOfRange")
		f.op("MADD %[1]s, %[2]s, %[3]s, %[3]s", xRow, xSpan, row)
		f.op("FMOVD (%s)(%s<<3), F%d", weight, edge, weightVector)
		f.addWeighted(row, values)
		f.op("ADD $1, %s", edge)
		f.mark(test)
		f.op("CMP %s, %s", end, edge)
		f.op("BLO %s", loop)
		f.load(dstSpan, otherSpan, values)
		for j := range vectorsFor(values) {
			f.word(fmlaLane2D, otherSpan+j, j, alpha)
		}
		f.store(dstSpan, otherSpan, values)
	}
	f.countDown(f.argument("rows"), func() {
		f.op("LDP (%s), (%s, %s)", indptr, first, end)
		for _, pair := range [][2]string{{end, edges}, {first, end}} {
			f.op("CMP %s, %s", pair[1], pair[0])
			f.op("BHI outOfRange")
		}
		f.op("MOVD %s, %s", dst, dstSpan)
		f.op("MOVD %s, %s", x, xSpan)
		f.op("MOVD %s, %s", f.operands["cols"], columns)
		f.overSpans(columns, span, func() {
			f.op("ADD $%d, %s", 8*spanValues, dstSpan)
			f.op("ADD $%d, %s", 8*spanValues, xSpan)
		})
		f.op("ADD %s, %s", dstRow, dst)
		f.op("ADD $8, %s", indptr)
	})
	f.op("MOVD $1, %s", row)
	f.op("MOVB %s, %s", row, f.operands["ret"])
	f.op("RET")
	f.mark("outOfRange")
	f.op("MOVB ZR, %s", f.operands["ret"])
	f.op("RET")
}

func emitPrefetchRows(f *file) {
	f.begin("prefetchRows", "base uintptr, rows *int32, n, rowBytes, strideBytes int", "", "requests the start of each of n > 0 rows.")
	base, rows, size, stride := f.argument("base"), f.argument("rows"), f.argument("rowBytes"), f.argument("strideBytes")
	line, end := f.register(), f.register()
	f.op("SUB $1, %s", size)
	f.countDown(f.argument("n"), func() {
		f.op("MOVW.P 4(%s), %s", rows, line)
		f.op("MADD %[1]s, %[2]s, %[3]s, %[3]s", stride, base, line)
		f.op("ADD %s, %s, %s", size, line, end)
		f.op("PRFM (%s), PLDL1KEEP", end)
		f.mark("line")
		f.op("PRFM (%s), PLDL1KEEP", line)
		f.op("ADD $%d, %s", lineBytes, line)
		f.op("CMP %s, %s", end, line)
		f.op("BLO line")
	})
	f.op("RET")
}
