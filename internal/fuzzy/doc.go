// Package fuzzy builds and evaluates the IF parts of Takagi-Sugeno-Kang rules.
//
// Rule k reads "IF x₁ is A₁ᵏ and … and x_d is A_dᵏ", where each fuzzy set is
// a Gaussian with centre e and width δ:
//
//	membership(x) = exp(−(x − e)² / 2δ)
//
// A rule's firing strength is the product of its memberships, divided by the
// sum of that product over all rules. [Place] chooses the centres and widths
// from data, and [Antecedents.Fire] computes the strengths μ. The fuzzy
// feature vector of a row is then [1, x] ⊗ μ, in which the THEN parts are
// linear.
package fuzzy
