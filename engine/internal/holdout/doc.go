// Package holdout hides some labels from runs of a fit, and judges the fit by how those runs
// fare on them. It works in three steps.
//
//  1. [NewGrouping] decides which labelled rows must be held out together, so that they stand
//     to the other labels as the rows to predict do: told subjects and batches, copies of a
//     row, and clusters that it finds by matching distances.
//  2. [NewFolds] deals the groups into folds, and gives each run only the labels that it may see.
//  3. [Evidence.Estimate] turns the runs' outputs into one estimate for all the rows that get a
//     prediction, and into the curves that give each row its confidence, its probabilities and its
//     set of possible classes.
package holdout
