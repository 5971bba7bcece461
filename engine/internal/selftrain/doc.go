// Package selftrain is the default loop: the rule bases train themselves on pseudo labels, which
// one graph over all views smooths. [Run] is the loop. It grew from the paper's Algorithm 1, which
// is in package solver, but it is another method; docs/method.md compares the two.
//
// No row is imputed and no graph enters the bases' equations, so those never change. They are
// factored once, and give every row the outputs of the fit to all the other rows. A pseudo label
// therefore cannot confirm itself, as it would in a wide view. Boosted trees from package boost
// take a share of the outputs where held-out labels favour them.
//
// The loop makes several runs at once, as blocks of C columns. Run 0 is the fit. Each
// other run lacks one fold of the labels, and learns its view weights, first labels,
// consequents, trees and balance from the rest. A few more weights are chosen by the other runs'
// held-out rows (see [choice]). The runs share the antecedents, the graph and the class shares.
package selftrain
