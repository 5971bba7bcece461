package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/engine"
)

// decisionFlags are the flags of fit and predict that add columns to predictions.csv.
type decisionFlags struct {
	probabilities bool
	coverage      engine.Coverage // its Level is 0 without --coverage
	measure       bool
	costPairs     []string
	costs         engine.Costs // once checked
}

func (f *decisionFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.probabilities, "probabilities", false, "add each class's calibrated probability to predictions.csv")
	flags.Float64Var(&f.coverage.Level, "coverage", 0, "add the classes that each row could be, in sets that hold the true one in a share `P` of the rows, such as 0.9")
	flags.BoolVar(&f.coverage.PerClass, "per-class", false, "with --coverage, cover that share of each class's rows")
	flags.BoolVar(&f.measure, "measure-next", false, "add the absent view that is likeliest to put each row's label right, and list the rows that gain most")
	flags.StringSliceVar(&f.costPairs, "costs", nil, "with --measure-next, the `COSTS` of views, as in blood=1,scan=40 (default 1; inf rules a view out)")
}

// check parses the costs, and refuses what is wrong whatever the data.
func (f *decisionFlags) check(cmd *cobra.Command) (err error) {
	sets := cmd.Flags().Changed("coverage")
	switch {
	case f.coverage.PerClass && !sets:
		return usageError(errors.New("--per-class needs --coverage"))
	case cmd.Flags().Changed("costs") && !f.measure:
		return usageError(errors.New("--costs needs --measure-next"))
	}
	if err := f.coverage.Check(); sets && err != nil {
		return usageError(fmt.Errorf("--coverage: %w", err))
	}
	if f.costs, err = parseCosts(f.costPairs); err != nil {
		return usageError(fmt.Errorf("--costs: %w", err))
	}
	return nil
}

// parseCosts reads pairs such as "scan=40". A view's name may itself have an equals sign.
func parseCosts(pairs []string) (engine.Costs, error) {
	costs, views := engine.Costs{}, []string(nil)
	for _, pair := range pairs {
		at := strings.LastIndex(pair, "=")
		cost, err := strconv.ParseFloat(strings.TrimSpace(pair[at+1:]), 64)
		if at < 0 || err != nil {
			return nil, fmt.Errorf("%q is not VIEW=NUMBER", pair)
		}
		if _, twice := costs[pair[:at]]; twice {
			return nil, fmt.Errorf("view %q is given twice", pair[:at])
		}
		costs[pair[:at]], views = cost, append(views, pair[:at])
	}
	return costs, costs.Check(views)
}

// admit refuses a cost for a view that the data or the model lacks.
func (f *decisionFlags) admit(views []string) error {
	if err := f.costs.Check(views); err != nil {
		return usageError(fmt.Errorf("--costs: %w", err))
	}
	return nil
}

func (f *decisionFlags) wantsSets() bool { return f.coverage.Level > 0 }

// columns names the columns that the flags add.
func (f *decisionFlags) columns(classes []string) (names []string) {
	if f.probabilities {
		for _, class := range classes {
			names = append(names, "probability_"+class)
		}
	}
	if f.wantsSets() {
		names = append(names, "possible")
	}
	if f.measure {
		names = append(names, "measure_next", "gain")
	}
	if len(f.costs) > 0 {
		names = append(names, "gain_per_cost")
	}
	return names
}

// given returns a text that differs if the columns would, and is empty if there are none.
func (f *decisionFlags) given() string {
	if !f.probabilities && !f.wantsSets() && !f.measure {
		return ""
	}
	return fmt.Sprint(f.probabilities, f.coverage, f.measure, f.costs)
}
