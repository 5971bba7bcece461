// Package pipeline runs all the steps of a fit in one call: a search for settings, the
// fit itself, and a compact model of a few short rules. The command line and the Python
// package call it too, so the same data and options give the same result in all three.
//
//	result, err := pipeline.Fit(ctx, views, labels, pipeline.Options{Tune: true, Compact: true})
//
// With zero options, [Fit] gives what [engine.Fit] does.
//
// # More rows than memory
//
// Fit the labelled rows and a random sample of the others, and set Options.Streamed to
// the number of rows left out. Then pass all the rows, a part at a time, through
// [Result.Stream]. Sampled rows keep what the fit gave them, and the model labels the
// rest. For data in files, dataset.OpenSample draws such a sample and reads the parts.
package pipeline
