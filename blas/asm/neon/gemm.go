package main

// A tile of C is tileRows by spanValues. Its sums fill 24 registers, a row of B
// takes six more, and the elements of A take turns in the last two.
const (
	tileRows = 4
	rowOfB   = tileRows * spanVectors
	elementA = rowOfB + spanVectors
)

func emitGemmFamily(f *file) {
	emitGemm(f)
	emitPack(f)
	emitTranspose(f)
}

// gemmEmitter holds the registers of the loops over strips of rows and over the
// tiles of a strip.
type gemmEmitter struct {
	*file
	aStrip, bPanel, cTile    string
	aStep, bStep, cRow       string
	aOffset                  [tileRows]string // bytes from row 0 of A
	a, b, c, terms, betaBits string
}

func emitGemm(f *file) {
	f.begin("gemmNEON", "m, n, k int, alpha float64, a *float64, aRow, aStep int, b *float64, bStep, bPanel int, beta float64, c *float64, cRow int", "",
		"sets C = alpha·A·B + beta·C for k > 0; see multiplyPanels.")
	g := gemmEmitter{
		file: f, aStrip: f.argument("a"), bPanel: f.register(), cTile: f.register(),
		aStep: f.stride("aStep"), bStep: f.stride("bStep"), cRow: f.stride("cRow"),
		aOffset: [tileRows]string{"ZR", f.stride("aRow"), f.register(), f.register()},
		a:       f.register(), b: f.register(), c: f.register(), terms: f.register(), betaBits: f.argument("beta"),
	}
	f.op("LSL $1, %s", g.betaBits) // drops the sign of zero
	for i := 2; i < tileRows; i++ {
		f.op("ADD %s, %s, %s", g.aOffset[1], g.aOffset[i-1], g.aOffset[i])
	}
	rows, cStrip, panelBytes, columns := f.argument("m"), f.argument("c"), f.stride("bPanel"), f.register()
	for shift := 2; shift >= 0; shift-- {
		f.whileAtLeast(rows, 1<<shift, func() {
			f.op("MOVD %s, %s", f.operands["n"], columns)
			f.op("MOVD %s, %s", f.operands["b"], g.bPanel)
			f.op("MOVD %s, %s", cStrip, g.cTile)
			f.overSpans(columns, func(width int) { g.tile(1<<shift, width) }, func() {
				f.op("ADD %s, %s", panelBytes, g.bPanel)
				f.op("ADD $%d, %s", 8*spanValues, g.cTile)
			})
			f.op("ADD %s<<%d, %s", g.aOffset[1], shift, g.aStrip)
			f.op("ADD %s<<%d, %s", g.cRow, shift, cStrip)
		})
	}
	f.op("RET")
}

// tile emits height rows by width columns of C. Every element is summed in the
// order of k, whatever the tile's shape.
func (g *gemmEmitter) tile(height, width int) {
	vectors := vectorsFor(width)
	g.op("// Tile of %d rows by %d columns.", height, width)
	g.zero(0, height*vectors)
	g.op("MOVD %s, %s", g.aStrip, g.a)
	g.op("MOVD %s, %s", g.bPanel, g.b)
	g.op("MOVD %s, %s", g.operands["k"], g.terms)
	g.countDown(g.terms, func() {
		g.load(g.b, rowOfB, width)
		for i := range height {
			if i == 0 {
				g.load(g.a, elementA, 1)
			} else {
				g.op("FMOVD (%s)(%s), F%d", g.a, g.aOffset[i], elementA+i%2)
			}
			for j := range vectors {
				g.word(fmlaLane2D, i*vectors+j, rowOfB+j, elementA+i%2)
			}
		}
		g.op("ADD %s, %s", g.aStep, g.a)
		g.op("ADD %s, %s", g.bStep, g.b)
	})
	g.finishTile(height, width)
}

// finishTile emits C = alpha·sum + beta·C, and does not read C if beta is 0.
func (g *gemmEmitter) finishTile(height, width int) {
	const alpha, beta = elementA, elementA + 1
	vectors := vectorsFor(width)
	g.scalar("alpha", alpha)
	g.scalar("beta", beta)
	g.op("MOVD %s, %s", g.cTile, g.c)
	for i := range height {
		sum, store := i*vectors, g.label("store")
		for j := range vectors {
			g.word(fmulLane2D, sum+j, sum+j, alpha)
		}
		g.op("CBZ %s, %s", g.betaBits, store)
		g.load(g.c, rowOfB, width)
		for j := range vectors {
			g.word(fmlaLane2D, sum+j, rowOfB+j, beta)
		}
		g.mark(store)
		g.store(g.c, sum, width)
		g.op("ADD %s, %s", g.cRow, g.c)
	}
}

func emitPack(f *file) {
	f.begin("packNEON", "rows, cols int, dst *float64, dstPanel int, src *float64, srcRow int", "",
		"copies a matrix with rows > 0 into panels one tile wide, dstPanel apart.")
	dst, src, dstPanel, srcRow := f.argument("dst"), f.argument("src"), f.stride("dstPanel"), f.stride("srcRow")
	to, from, columns := f.register(), f.register(), f.register()
	f.countDown(f.argument("rows"), func() {
		f.op("MOVD %s, %s", dst, to)
		f.op("MOVD %s, %s", src, from)
		f.op("MOVD %s, %s", f.operands["cols"], columns)
		f.overSpans(columns, func(values int) {
			f.load(from, 0, values)
			f.store(to, 0, values)
		}, func() {
			f.op("ADD $%d, %s", 8*spanValues, from)
			f.op("ADD %s, %s", dstPanel, to)
		})
		f.op("ADD $%d, %s", 8*spanValues, dst)
		f.op("ADD %s, %s", srcRow, src)
	})
	f.op("RET")
}

func emitTranspose(f *file) {
	f.begin("transposeNEON", "rows, cols int, dst *float64, dstRow int, src *float64, srcRow int", "",
		"sets dst = srcᵀ, where src has 4i rows and 2j columns.")
	dst, src, dstRow, srcRow := f.argument("dst"), f.argument("src"), f.stride("dstRow"), f.stride("srcRow")
	to, from, row, columns := f.register(), f.register(), f.register(), f.register()
	f.whileAtLeast(f.argument("rows"), 4, func() {
		f.op("MOVD %s, %s", dst, to)
		f.op("MOVD %s, %s", src, from)
		f.op("MOVD %s, %s", f.operands["cols"], columns)
		f.whileAtLeast(columns, 2, func() {
			f.load(from, 0, 2)
			for i, previous := range []string{from, row, row} {
				f.op("ADD %s, %s, %s", srcRow, previous, row)
				f.load(row, i+1, 2)
			}
			for _, zip := range []string{"VZIP1", "VZIP2"} {
				f.op("%s V1.D2, V0.D2, V4.D2", zip)
				f.op("%s V3.D2, V2.D2, V5.D2", zip)
				f.store(to, 4, 4)
				f.op("ADD %s, %s", dstRow, to)
			}
			f.op("ADD $16, %s", from)
		})
		f.op("ADD $32, %s", dst)
		f.op("ADD %s<<2, %s", srcRow, src)
	})
	f.op("RET")
}
