// Package bench measures how well a method classifies multi-view data with few
// labels and missing views.
//
// One trial hides labels and views of fully labelled data, runs a method on what
// is left, and scores it on the rows whose labels were hidden:
//
//	split, err := data.Hide(bench.Condition{Labelled: 0.3, Missing: 0.5}, seed)
//	predicted, err := bench.Classify(ctx, "ssimv", split.Views, split.Labels, engine.Options{})
//	score := split.Score(predicted)
//
// A method receives the split's views and labels only, so a hidden label cannot
// reach it. [Rank] tests whether methods differ over many data sets, and
// [Synthetic] makes data of any size. docs/studies.md describes the protocol.
//
// The package's benchmarks time whole fits beside their peers.
package bench
