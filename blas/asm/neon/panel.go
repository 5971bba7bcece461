package main

import "fmt"

// These follow the layout of scan.Tile and scan.Panel.
const (
	blockBytes     = 64              // one pair of coordinates, or the scores, of 16 points
	blockVectors   = 4               // hold a block
	tileHeight     = 4               // scan.TileHeight
	tileScoreBytes = 4 * (1024 + 16) // one query's scores
	tileHitBytes   = 1024 / 8        // one query's hits
)

// bitValues and the next register hold 1, 2, 4 … 2¹⁵ in lanes of 16 bits.
const bitValues = 30

func emitPanelFamily(f *file) {
	emitQuantise(f)
	emitScoresBelow(f)
	emitLowestScore(f)
	emitPanelScan(f, tileHeight)
	emitPanelScan(f, tileHeight/2)
}

func (f *file) loadBlock(pointer string, v int) { f.load(pointer, v, blockBytes/8) }

func (f *file) loadBitValues() {
	const low, high uint64 = 0x0008_0004_0002_0001, 0x0080_0040_0020_0010
	f.op("VMOVQ $0x%x, $0x%x, V%d", low, high, bitValues)
	f.op("VSHL $8, V%d.H8, V%d.H8", bitValues, bitValues+1)
}

// collectBits turns the 16 masks in four registers from v on into 16 bits, which
// it leaves in v and in the register bits.
func (f *file) collectBits(v int, bits string) {
	for half := range 2 {
		f.narrow("H8", v+half, v+2*half, v+2*half+1)
		f.op("VAND V%[1]d.B16, V%[2]d.B16, V%[2]d.B16", bitValues+half, v+half)
	}
	f.op("VORR V%[1]d.B16, V%[2]d.B16, V%[2]d.B16", v+1, v)
	f.op("VADDV V%[1]d.H8, V%[1]d", v)
	f.op("FMOVS F%d, %s", v, bits)
}

// storeHits writes a bit for each of a block's scores that is at most the limit.
// It overwrites the scores, as collectBits does.
func (f *file) storeHits(scores, limit int, bits, address string) {
	for i := range blockVectors {
		f.word(fcmge4S, scores+i, limit, scores+i)
	}
	f.collectBits(scores, bits)
	f.op("MOVH %s, %s", bits, address)
}

func emitQuantise(f *file) {
	f.begin("quantiseNEON", "dst *int32, x, centre *float64, dim int, scale float64", "", "is quantiseGo.")
	dst, x, centre := f.argument("dst"), f.argument("x"), f.argument("centre")
	f.scalar("scale", 8)
	f.sweep(f.argument("dim"), sweepValues, []string{x, centre}, func(values int) {
		f.load(x, 0, values)
		f.load(centre, 4, values)
		for i := range vectorsFor(values) {
			f.word(fsub2D, i, i, 4+i)
			f.word(fmulLane2D, i, i, 8)
			f.word(fcvtns2D, i, i)
		}
		f.narrow("S4", 0, 0, 1)
		f.narrow("S4", 2, 2, 3)
		f.narrow("H8", 0, 0, 2)
		if values == sweepValues {
			f.op("FMOVQ.P F0, 16(%s)", dst)
		} else {
			f.op("FMOVS.P F0, 4(%s)", dst)
		}
	})
	f.op("RET")
}

func emitScoresBelow(f *file) {
	f.begin("scoresBelowNEON", "hits *uint64, scores *float32, blocks int, limit float32", "int", "is scoresBelowGo for blocks > 0.")
	const limit, total = 4, 5
	hits, scores, bits := f.argument("hits"), f.argument("scores"), f.register()
	f.op("FMOVS %s, F%d", f.operands["limit"], limit)
	f.op("VDUP V%[1]d.S[0], V%[1]d.S4", limit)
	f.loadBitValues()
	f.zero(total, 1)
	f.countDown(f.argument("blocks"), func() {
		f.loadBlock(scores, 0)
		f.storeHits(0, limit, bits, "("+hits+")")
		f.op("VCNT V0.B8, V0.B8")
		f.op("VUADDW V0.B8, V%[1]d.H8, V%[1]d.H8", total)
		f.op("ADD $%d, %s", blockBytes, scores)
		f.op("ADD $2, %s", hits)
	})
	f.op("VUADDLV V%[1]d.H8, V%[1]d", total)
	f.op("FMOVD F%d, %s", total, f.operands["ret"])
	f.op("RET")
}

func emitLowestScore(f *file) {
	f.begin("lowestScoreNEON", "scores *float32, blocks int", "float32", "returns the least score that is not NaN, for blocks > 0.")
	scores := f.argument("scores")
	f.loadBlock(scores, 0)
	f.countDown(f.argument("blocks"), func() {
		f.loadBlock(scores, blockVectors)
		for i := range blockVectors {
			f.word(fminnm4S, i, i, blockVectors+i)
		}
		f.op("ADD $%d, %s", blockBytes, scores)
	})
	for i := 1; i < blockVectors; i++ {
		f.word(fminnm4S, 0, 0, i)
	}
	f.word(fminnmv4S, 0, 0)
	f.op("FMOVS F0, %s", f.operands["ret"])
	f.op("RET")
}

// emitPanelScan emits the scores of height queries against a panel. Queries
// lie in rows of pairs rounded up to 4 values; terms holds the factors of the
// tile's queries, then their limits. As many bytes as the panel has are
// prefetched from ahead.
func emitPanelScan(f *file, height int) {
	f.begin(fmt.Sprintf("panelScan%dNEON", height), "queries, codes, ahead *int32, norms, terms, scores *float32, hits *uint64, pairs, blocks int", "",
		fmt.Sprintf("is Tile.scanGo for %d queries.", height))
	// V0 to V3 hold the queries' pairs, and later a block of scores.
	const points, sums, factors, limits = 4, 8, 24, 25
	queries, codes, ahead, norms := f.argument("queries"), f.argument("codes"), f.argument("ahead"), f.argument("norms")
	terms, scores, hits, pairs := f.argument("terms"), f.argument("scores"), f.argument("hits"), f.argument("pairs")
	query, left, spare := f.register(), f.register(), f.register()
	offset := []string{"", f.register(), f.register(), f.register()} // bytes from the first query
	f.op("ADD $3, %s, %s", pairs, offset[1])
	f.op("AND $-4, %s", offset[1])
	f.op("LSL $2, %s", offset[1])
	f.load(terms, factors, tileHeight)
	for q := height - 1; q >= 0; q-- {
		f.op("VDUP V%d.S[%d], V%d.S4", limits, q, limits+q)
	}
	for q := 2; q < height; q++ {
		f.op("ADD %s, %s, %s", offset[1], offset[q-1], offset[q])
	}
	f.loadBitValues()
	f.countDown(f.argument("blocks"), func() {
		f.zero(sums, height*blockVectors)
		f.op("MOVD %s, %s", queries, query)
		f.op("MOVD %s, %s", pairs, left)
		f.countDown(left, func() {
			// Each load parts the first coordinates of eight points from the second.
			for v := points; v < points+blockVectors; v += 2 {
				f.op("VLD2.P 32(%s), [V%d.H8, V%d.H8]", codes, v, v+1)
			}
			for q := 1; q < height; q++ {
				f.op("FMOVS (%s)(%s), F%d", query, offset[q], q)
			}
			f.op("FMOVS.P 4(%s), F0", query)
			f.op("PRFM (%s), PLDL2KEEP", ahead)
			f.op("ADD $%d, %s", blockBytes, ahead)
			for coordinate := range 2 {
				for i := range height * blockVectors {
					f.word(smlalLane(i%2, coordinate), sums+i, points+i&2+coordinate, i/blockVectors)
				}
			}
		})
		for q := range height {
			f.loadBlock(norms, 0)
			for i := range blockVectors {
				sum := sums + q*blockVectors + i
				f.word(scvtf4S, sum, sum)
				f.word(fmlaLane4S(q), i, sum, factors)
			}
			f.op("ADD $%d, %s, %s", q*tileScoreBytes, scores, spare)
			f.store(spare, 0, blockBytes/8)
			f.storeHits(0, limits+q, spare, fmt.Sprintf("%d(%s)", q*tileHitBytes, hits))
		}
		f.op("ADD $%d, %s", blockBytes, norms)
		f.op("ADD $%d, %s", blockBytes, scores)
		f.op("ADD $2, %s", hits)
	})
	f.op("RET")
}
