package selftrain

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
)

// newStripes has two classes that alternate along one feature, too often for a few rules.
func newStripes(rows int) *enginetest.Toy {
	d := enginetest.NewToy(rows, 2, 0, 1)
	d.Edit(0, func(i, _ int, noise float64) float64 { return float64(2*(i/2%19)+d.Truth[i]) + noise/10 })
	return d
}

func TestTheSampleGrowsOnlyIfTheGraphHelps(t *testing.T) {
	const rows, least = 2000, 100
	all := rows * 4 / 5
	for name, c := range map[string]struct {
		toy            *enginetest.Toy
		enough, sample int // held-out labels, and the setting
		want           int
	}{
		"no gain":           {enginetest.NewToy(rows, 2, 0.4, 6), 40, 0, least},
		"a gain":            {newStripes(rows), 40, 0, all},
		"too few to judge":  {enginetest.NewToy(rows, 2, 0.4, 6), 400, 0, all},
		"a sample as asked": {enginetest.NewToy(rows, 2, 0.4, 6), 40, -1, all},
	} {
		f := newFit(t, c.toy).choosing()
		f.in.Budget.Small, f.in.Budget.Sampled, f.in.Budget.HeldOut, f.config.Sample = least, least, c.enough, c.sample
		if r := f.run(t); len(r.Looped) != c.want {
			t.Errorf("%s: %d unlabelled rows took part; want %d", name, len(r.Looped), c.want)
		}
	}
}

func TestTreesStopGrowingOnceManyHeldOutRowsGainNothing(t *testing.T) {
	f := newFit(t, enginetest.NewToy(2000, 2, 0.3, 4)).choosing()
	f.run(t)
	grown := func(enough int) int {
		f.in.Budget.HeldOut = enough
		e := newEnv(f.pool, f.log, f.in, f.config)
		trees := newTrees(e, f.in.Data.Views)
		trees.learn(e, f.in, newLabels(e, f.in.Shares), false)
		return len(trees.ensembles[0].Trees)
	}
	if early, all := grown(40), grown(400); 2*early > all {
		t.Errorf("%d trees grew, against %d where the held-out rows are too few to stop them", early, all)
	}
}
