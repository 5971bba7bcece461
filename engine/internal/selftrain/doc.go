// Package selftrain is Algorithm 1 of SSIMV_TSK without the terms that tie a base's
// rows together (β3 = β5 = 0), on one graph fused from all views. [Run] is the loop.
//
// Each base's equations then never change, so they are factored once, and give every
// row the outputs of the fit to all other rows. A pseudo label therefore cannot
// confirm itself, as it would in a wide view.
//
// The loop runs several times at once, as blocks of C columns. Block 0 is the fit.
// Each other block hides one fold of the labels, and its outputs there are the
// evidence for the class shares, the graph's weight, the estimate of accuracy and the
// confidence.
package selftrain
