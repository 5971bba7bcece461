package scan

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/ssimv-tsk/ssimv/internal/backend"
)

// haveVNNI is false on the first AVX-512 processors, which scan with AVX2.
var haveVNNI = cpuid.CPU.Supports(cpuid.AVX512VNNI)

func quantise(dst []int32, x, centre []float64, scale float64) {
	switch backend.Active.ISA {
	case backend.AVX512:
		quantiseAVX512(&dst[0], &x[0], &centre[0], len(x), scale)
	case backend.AVX2:
		quantiseAVX2(&dst[0], &x[0], &centre[0], len(x), scale)
	default:
		quantiseGo(dst, x, centre, scale)
	}
}

func scoresBelow(hits []uint64, scores []float32, limit float32) int {
	switch backend.Active.ISA {
	case backend.AVX512:
		return scoresBelowAVX512(&hits[0], &scores[0], len(scores)/panelBlock, limit)
	case backend.AVX2:
		return scoresBelowAVX2(&hits[0], &scores[0], len(scores)/panelBlock, limit)
	}
	return scoresBelowGo(hits, scores, limit)
}

func lowestScore(scores []float32) float32 {
	switch backend.Active.ISA {
	case backend.AVX512:
		return lowestScoreAVX512(&scores[0], len(scores)/panelBlock)
	case backend.AVX2:
		return lowestScoreAVX2(&scores[0], len(scores)/panelBlock)
	}
	return lowestScoreGo(scores)
}

func (t *Tile) scan(next *Panel) {
	p := t.panel
	queries, codes, ahead, norms := &t.codes[0], &p.codes[0], &next.codes[0], &p.norms[0]
	terms, scores, hits := &t.terms[0][0], &t.scores[0][0], &t.hits[0][0]
	pairs, blocks := p.pairs(), len(p.norms)/panelBlock
	isa := backend.Active.ISA
	switch wide, half := isa == backend.AVX512 && haveVNNI, t.n <= TileHeight/2; {
	case isa == backend.Portable:
		t.scanGo()
	case wide && half:
		panelScan2AVX512(queries, codes, ahead, norms, terms, scores, hits, pairs, blocks)
	case wide:
		panelScan4AVX512(queries, codes, ahead, norms, terms, scores, hits, pairs, blocks)
	case half:
		panelScan2AVX2(queries, codes, ahead, norms, terms, scores, hits, pairs, blocks)
	default:
		panelScan4AVX2(queries, codes, ahead, norms, terms, scores, hits, pairs, blocks)
	}
}
