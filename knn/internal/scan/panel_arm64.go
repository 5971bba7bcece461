package scan

import "github.com/ssimv-tsk/ssimv/internal/backend"

func quantise(dst []int32, x, centre []float64, scale float64) {
	if backend.Active.ISA == backend.NEON {
		quantiseNEON(&dst[0], &x[0], &centre[0], len(x), scale)
	} else {
		quantiseGo(dst, x, centre, scale)
	}
}

func scoresBelow(hits []uint64, scores []float32, limit float32) int {
	if backend.Active.ISA == backend.NEON {
		return scoresBelowNEON(&hits[0], &scores[0], len(scores)/panelBlock, limit)
	}
	return scoresBelowGo(hits, scores, limit)
}

func lowestScore(scores []float32) float32 {
	if backend.Active.ISA == backend.NEON {
		return lowestScoreNEON(&scores[0], len(scores)/panelBlock)
	}
	return lowestScoreGo(scores)
}

func (t *Tile) scan(next *Panel) {
	switch p := t.panel; {
	case backend.Active.ISA != backend.NEON:
		t.scanGo()
	case t.n <= TileHeight/2:
		panelScan2NEON(&t.codes[0], &p.codes[0], &next.codes[0], &p.norms[0], &t.terms[0][0], &t.scores[0][0], &t.hits[0][0], p.pairs(), len(p.norms)/panelBlock)
	default:
		panelScan4NEON(&t.codes[0], &p.codes[0], &next.codes[0], &p.norms[0], &t.terms[0][0], &t.scores[0][0], &t.hits[0][0], p.pairs(), len(p.norms)/panelBlock)
	}
}
