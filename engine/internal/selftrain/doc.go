// Package selftrain is the default loop: self-training of the rule bases, smoothed on one
// graph fused from all views. It grew from the paper's Algorithm 1, which is in package
// solver, but it imputes no row and has no β3 or β5 term. [Run] is the loop.
//
// Each base's equations then never change, so they are factored once, and give every
// row the outputs of the fit to all other rows. A pseudo label therefore cannot
// confirm itself, as it would in a wide view.
//
// The loop makes several runs at once, as blocks of C columns. Run 0 is the fit. Each
// other run lacks one fold of the labels, and learns its view weights, first labels,
// consequents and balance from the rest. A few more weights are chosen by the other runs'
// held-out rows (see [choice]). The runs share the antecedents, the graph and the class shares.
package selftrain
