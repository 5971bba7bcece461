// Package boost learns fuzzy rules whose IF parts the labels place, by gradient boosting of
// fuzzy decision trees.
//
// The rule bases of package tsk put their fuzzy sets where the rows cluster, and read every
// feature. That fails where a few features among thousands tell the class, where classes have
// sharp edges in single features, and where the absence of a measurement is the clue. Trees
// find all three.
//
// A split is a linear ramp on one [Input], so a row near it goes partly each way. Each leaf is
// a rule with a constant for each class. The strengths of a [Tree]'s rules sum to 1, which
// makes it a zero-order TSK system, and an [Ensemble] adds up its trees.
//
// The loss is that of sparsemax (Martins and Astudillo, 2016), whose link is the projection
// onto the simplex that the other rules' outputs also go through. The two kinds of output are
// therefore in the same units, and can be averaged. Ramps are drawn at random, as in extremely
// randomised trees (Geurts, Ernst and Wehenkel, 2006), which needs no sorting and no bins.
package boost
