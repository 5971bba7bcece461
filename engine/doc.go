// Package engine classifies multi-view data in which few rows have labels and
// many lack a view. It implements SSIMV_TSK on sparse neighbour graphs.
//
// A view is a matrix of features that describe the same N rows, such as one
// sensor's readings. A row of NaN lacks that view. [Fit] takes the views and
// the known labels, and returns a label for every row:
//
//	result, err := engine.Fit(ctx, views, labels, engine.Options{})
//
// It learns a Takagi-Sugeno-Kang rule base for each view, and often one for all
// views joined. Each iteration then updates, in turn, the rules' consequents, the
// weight of each base and the pseudo labels of unlabelled rows, which a graph fused
// from all views smooths. Time and memory grow about linearly with N. The equations,
// and the paper's loop with a graph per view, are in docs/method.md.
//
// Runs of the fit that each lack some labels give [Result.Estimate], and
// [Result.Warnings] says when the answer should not be trusted. If rows are repeated
// measures, or were measured in batches, give [Options.Subjects] or [Options.Batches].
//
// [Result.Model] holds the rules. It predicts new rows from whichever views
// they have, explains its answers, and can be saved and loaded.
//
// [Settings] decide what is learned, and their zero value is a good default.
// Package tune searches for better ones using only the labelled rows. To fit
// the same rows repeatedly, [Prepare] does the label-free work once. Package
// pipeline joins the search, the fit and [Compact] in one call, as the command line does.
//
// The package reads no files and prints nothing.
package engine
