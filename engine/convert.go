package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/selftrain"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/knn"
)

// ruleConfig returns the part of resolved settings that decides the rules.
func (s *Settings) ruleConfig() tsk.Config {
	return tsk.Config{
		Rules: s.Rules, Joined: s.Joined, Width: s.Width, Relevance: *s.Relevance, Beta1: *s.Beta1, Beta2: *s.Beta2, Refine: *s.Refine,
		HoldOut: s.Start != "random", // a ridge fit says nothing about a fit that starts elsewhere
	}
}

// solverConfig returns the part of resolved settings that the main loop reads.
func (s *Settings) solverConfig(seed uint64) solver.Config {
	return solver.Config{
		Iterations: s.Iterations, Tolerance: s.Tolerance, Seed: seed,
		Beta2: *s.Beta2, Beta3: *s.Beta3, Beta4: *s.Beta4, Beta5: *s.Beta5,
		Anchor: *s.Anchor, LabelWeight: *s.LabelWeight, Power: s.Power,
		RandomStart: s.Start == "random", MeanLoss: s.Loss == "mean", ScaledCliques: s.Cliques == "scaled",
		NormalisedAlignment: s.Alignment == "normalised", OwnUnlabelledGraph: s.UnlabelledGraph == "own", FuzzySpace: s.GraphSpace == "fuzzy",
	}
}

// selftrainConfig is solverConfig for the fused graph.
func (s *Settings) selftrainConfig() selftrain.Config {
	return selftrain.Config{
		Iterations: s.Iterations, Tolerance: s.Tolerance, Beta2: *s.Beta2, Beta4: *s.Beta4, Anchor: *s.Anchor,
		LabelWeight: *s.LabelWeight, Power: s.Power, Sample: s.Sample,
		AutoSmoothing: s.Smoothing == "auto", EstimateShares: s.Prior == "estimated",
		Trees: s.Trees != "off", Absence: s.Trees == "auto",
	}
}

// searchOptions returns the part of resolved options that steers neighbour searches.
func (o *Options) searchOptions() knn.Options {
	return knn.Options{Method: knn.Method(o.Search), ExactOnly: o.Exact, Seed: o.Seed}
}

// convert maps a list between public and internal types. Nil stays nil, and an
// empty list empty, as JSON tells them apart. It serves every type, hence any.
func convert[From, To any](list []From, f func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = f(item)
	}
	return converted
}
