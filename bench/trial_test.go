package bench_test

import (
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

func TestTheOracleOnlyAddsItsOwnScore(t *testing.T) {
	const budget = 12
	split := hide(t, complete(t, 150, 2), halfMissing, 0)
	run := func(method string, oracle int) bench.Trial {
		trial, err := split.Run(t.Context(), method, engine.Options{}, oracle)
		if err != nil || trial.Score != split.Score(classify(t, method, split, engine.Options{})) {
			t.Fatalf("%s: %+v, %v", method, trial, err)
		}
		return trial
	}
	if run("smgi", 0).Oracle != nil || run("label-spreading", budget).Oracle != nil {
		t.Error("an oracle ran unasked, or with nothing to search")
	}
	for _, method := range []string{"ssimv-paper", "ssimv-tsk2", "smgi", "poisson"} {
		if one := run(method, 1); one.Oracle.Score != one.Score {
			t.Errorf("%s: the oracle does not start from the method's own setting", method)
		}
		trial := run(method, budget)
		best := trial.Oracle
		if best.Accuracy < trial.Accuracy || method == "ssimv-paper" && best.Accuracy == trial.Accuracy || best.Tried < 2 || best.Tried > budget {
			t.Errorf("%s: %+v, with the oracle %+v", method, trial, best)
		}
		if strings.Contains(best.Setting, "beta4") != (method == "ssimv-paper") {
			t.Errorf("%s searched %s", method, best.Setting)
		}
	}
}
