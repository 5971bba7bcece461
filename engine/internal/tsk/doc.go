// Package tsk learns Takagi-Sugeno-Kang rule bases from scaled views and the labelled
// rows alone.
//
// One learner places a [Base]'s antecedents and chooses their number and penalty, by ridge
// fits that leave out a row or a group of rows. [Q] is a base's matrix of fuzzy features as
// an operator. [LearnEnsemble] gathers the bases of the default loop, which impute no row.
// [LearnImputed] gathers those of the paper's loop, whose Q is [Imputed].
package tsk
