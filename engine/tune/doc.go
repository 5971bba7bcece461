// Package tune searches for good [engine.Settings] by cross-validation on the
// labelled rows.
//
// The labelled rows are dealt into four folds. A fit hides one fold's labels
// and is scored by how many of those rows it gets wrong. Fits that scale the views
// alike share one [engine.Problem].
//
// With Options.Subjects, a subject's rows share a fold, and the standard errors count
// subjects. With Options.Batches the same holds for batches, if most rows to label are
// from batches without labels and no subject is in two batches.
//
// Trial 0 runs the starting settings on every fold. Each other trial tries a
// few changes in turn on the first fold, and drops those that do not help there.
// What is left runs on the other three folds, which alone decide: the starting
// settings stay unless a trial beats them by two standard errors.
//
// [Search] does all this. Trials depend only on trial 0, so [Run] can share
// them among machines or resume them, and [Select] gives the same result from
// their records.
package tune
