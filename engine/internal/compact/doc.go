// Package compact teaches a few short fuzzy rules to give the labels of a fit.
//
// [Learn] samples the rows and screens each view's columns. It then grows a fuzzy
// decision tree per view, or two on different features, best split first. A split is a
// linear ramp between two round numbers, and a feature's ramps never overlap, so they
// divide it into trapezoidal fuzzy sets that all rules share. Each leaf is a rule. Its
// constants and slopes are fitted by logistic regression, the slopes chosen one at a
// time, and rounded.
//
// The same steps run once more without some rows. These trial rules, and the [Test] of
// rows that they did not see, let the caller estimate the accuracy on new rows.
package compact
