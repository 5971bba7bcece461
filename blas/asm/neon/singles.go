package main

// A tile of a product in float32 is tileRows high and up to tilePairs pairs of registers wide, so it
// takes the same registers as one of Gemm.
const (
	tilePairs       = spanVectors / 2
	singleLineBytes = 4 * 256 // of one of kernel.Lines
)

func emitSinglesFamily(f *file) {
	emitMultiplySingles(f)
	emitRoundRows(f)
	emitSingleTile(f)
}

// emitMultiplySingles moves eight float32 values as if they were four float64 ones.
func emitMultiplySingles(f *file) {
	f.begin("multiplySingles", "n int, dst, x, y *float32", "", "sets dst = x·y for n > 0, rounded up to a multiple of 8.")
	dst, x, y, n := f.argument("dst"), f.argument("x"), f.argument("y"), f.argument("n")
	f.op("ADD $7, %s", n)
	f.whileAtLeast(n, 8, func() {
		f.load(x, 0, 4)
		f.load(y, 2, 4)
		f.word(fmul4S, 0, 0, 2)
		f.word(fmul4S, 1, 1, 3)
		f.store(dst, 0, 4)
		for _, p := range []string{dst, x, y} {
			f.op("ADD $32, %s", p)
		}
	})
	f.op("RET")
}

func emitRoundRows(f *file) {
	f.begin("roundRows", "rows, cols int, dst *float32, dstRow int, src *float64, srcRow int", "",
		"rounds a matrix with rows > 0 to float32. It may add a zero to a row.")
	dst, dstRow, src, srcRow := f.argument("dst"), f.argument("dstRow"), f.argument("src"), f.stride("srcRow")
	to, from, columns := f.register(), f.register(), f.register()
	f.countDown(f.argument("rows"), func() {
		f.op("MOVD %s, %s", dst, to)
		f.op("MOVD %s, %s", src, from)
		f.op("MOVD %s, %s", f.operands["cols"], columns)
		f.sweep(columns, sweepValues, []string{from}, func(values int) {
			f.load(from, 0, values)
			for v := range vectorsFor(values) {
				f.word(fcvtn, v, v)
				f.op("FMOVD.P F%d, 8(%s)", v, to)
			}
		})
		f.op("ADD %s<<2, %s", dstRow, dst)
		f.op("ADD %s, %s", srcRow, src)
	})
	f.op("RET")
}

func emitSingleTile(f *file) {
	f.begin("addSingleTile", "depth, vectors int, a, b *float32, c *float64, starts *int", "",
		"adds A·B, for depth > 0 and the first 8, 16 or 24 columns of a panel B, to the rows of C at starts.")
	a, panel, c, starts := f.argument("a"), f.argument("b"), f.argument("c"), f.argument("starts")
	depth, vectors, row := f.argument("depth"), f.argument("vectors"), f.register()
	for width := tilePairs; width > 0; width-- {
		narrower, registers := f.label("narrower"), 2*width
		f.op("CMP $%d, %s", width, vectors)
		f.op("BLT %s", narrower)
		f.zero(0, tileRows*registers)
		f.countDown(depth, func() {
			f.load(panel, rowOfB, 2*registers)
			for i := range tileRows {
				f.op("FMOVS %d(%s), F%d", i*singleLineBytes, a, elementA+i%2)
				for j := range registers {
					f.word(fmlaLane4S(0), i*registers+j, rowOfB+j, elementA+i%2)
				}
			}
			f.op("ADD $4, %s", a)
			f.op("ADD $%d, %s", 16*spanVectors, panel)
		})
		for i := range tileRows {
			f.op("MOVD %d(%s), %s", 8*i, starts, row)
			f.op("ADD %s<<3, %s, %s", row, c, row)
			for j := range registers {
				f.load(row, rowOfB, 4)
				for half, widen := range []opcode{fcvtl, fcvtl2} {
					f.word(widen, elementA+half, i*registers+j)
					f.word(fadd2D, rowOfB+half, rowOfB+half, elementA+half)
				}
				f.store(row, rowOfB, 4)
				f.op("ADD $32, %s", row)
			}
		}
		f.op("RET")
		f.mark(narrower)
	}
	f.op("RET")
}
