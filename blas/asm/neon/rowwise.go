package main

// Kron, Blend and Gather keep a span of a row in the first registers. The next
// ones hold a span that is multiplied by the low lane of weightVector.
const (
	otherSpan    = spanVectors
	weightVector = 2 * spanVectors
)

func emitRowwiseFamily(f *file) {
	emitRowwise(f, "kronNEON", "is Kron for rows, pieces and cols > 0. With one piece, wide may be narrow.",
		func(narrow string, values int, overPieces func(func(piece string))) {
			f.load(narrow, 0, values)
			overPieces(func(piece string) {
				for j := range vectorsFor(values) {
					f.word(fmulLane2D, otherSpan+j, j, weightVector)
				}
				f.store(piece, otherSpan, values)
			})
		})
	emitRowwise(f, "blendNEON", "is Blend for rows, pieces and cols > 0.",
		func(narrow string, values int, overPieces func(func(piece string))) {
			f.zero(0, vectorsFor(values))
			overPieces(func(piece string) { f.addWeighted(piece, values) })
			f.store(narrow, 0, values)
		})
}

// addWeighted adds the weight times a span in memory to the first registers.
func (f *file) addWeighted(pointer string, values int) {
	f.load(pointer, otherSpan, values)
	for j := range vectorsFor(values) {
		f.word(fmlaLane2D, j, otherSpan+j, weightVector)
	}
}

// emitRowwise emits the loops over rows and spans. overPieces visits the same
// span of each piece of the wide row, with that piece's weight loaded.
func emitRowwise(f *file, name, doc string, span func(narrow string, values int, overPieces func(func(piece string)))) {
	f.begin(name, "rows, pieces, cols int, wide *float64, wideRow int, weight *float64, weightRow int, narrow *float64, narrowRow int", "", doc)
	wide, weight, narrow := f.argument("wide"), f.argument("weight"), f.argument("narrow")
	wideRow, weightRow, narrowRow := f.stride("wideRow"), f.stride("weightRow"), f.stride("narrowRow")
	pieces, cols, pieceBytes := f.argument("pieces"), f.argument("cols"), f.stride("cols")
	wideSpan, narrowSpan, columns := f.register(), f.register(), f.register()
	piece, nextWeight, left := f.register(), f.register(), f.register()
	overPieces := func(visit func(piece string)) {
		f.op("MOVD %s, %s", wideSpan, piece)
		f.op("MOVD %s, %s", weight, nextWeight)
		f.op("MOVD %s, %s", pieces, left)
		f.countDown(left, func() {
			f.op("FMOVD.P 8(%s), F%d", nextWeight, weightVector)
			visit(piece)
			f.op("ADD %s, %s", pieceBytes, piece)
		})
	}
	f.countDown(f.argument("rows"), func() {
		f.op("MOVD %s, %s", wide, wideSpan)
		f.op("MOVD %s, %s", narrow, narrowSpan)
		f.op("MOVD %s, %s", cols, columns)
		f.overSpans(columns, func(values int) { span(narrowSpan, values, overPieces) }, func() {
			f.op("ADD $%d, %s", 8*spanValues, wideSpan)
			f.op("ADD $%d, %s", 8*spanValues, narrowSpan)
		})
		f.op("ADD %s, %s", wideRow, wide)
		f.op("ADD %s, %s", weightRow, weight)
		f.op("ADD %s, %s", narrowRow, narrow)
	})
	f.op("RET")
}
