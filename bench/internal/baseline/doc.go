// Package baseline holds the methods that SSIMV_TSK is compared with.
//
// Each takes the arguments of engine.Fit and returns a class index for every
// row. Each first z-scores the features and fills a missing view with the mean
// of the rows nearest in the other views. A function's settings are either fixed
// or chosen by leave-one-out error on the labelled rows, and those of a
// [Comparator] by cross-validation on them. All run on the same kernels as the
// engine, so a difference in time comes from the algorithm.
package baseline
