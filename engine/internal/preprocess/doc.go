// Package preprocess turns raw views and labels into the rows that a fit works
// on. It learns a [Transform] for each view, which the model then applies to new
// rows, and keeps the scaled rows in a [View].
package preprocess
