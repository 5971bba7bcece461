// Package batch removes batch effects from scaled dense views, without taking a
// batch's own mix of classes for one.
//
// The model is ComBat's, with the classes of most rows unknown. Feature j of a row of
// class c in batch g is
//
//	z = offset[g][j] + gain[g][j]·(mean[c][j] + noise)
//
// and every batch has class shares of its own. The labelled rows give the class means
// and the noise, which make a view's [Reference]. [Align] then alternates between the
// classes of one batch's rows, and the [Correction] that gives the batch the means and
// spreads that those classes should have. Each estimate is shrunk toward no effect,
// and one that chance explains is dropped. [Remove] does all this for a fit.
package batch
