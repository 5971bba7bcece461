//go:build !amd64 && !arm64

package scan

func quantise(dst []int32, x, centre []float64, scale float64) { quantiseGo(dst, x, centre, scale) }

func scoresBelow(hits []uint64, scores []float32, limit float32) int {
	return scoresBelowGo(hits, scores, limit)
}

func lowestScore(scores []float32) float32 { return lowestScoreGo(scores) }

func (t *Tile) scan(*Panel) { t.scanGo() }
