// Package layout is the second stage of a load: it decides the shape of each
// table and what each column is for, and names the views and their features.
//
// [Decide] first gives every table a row per sample. It then marks the columns
// that are dropped, the ids, the subjects and batches, and the labels, and makes
// features of the rest. Last it counts the rows of each table. Where the header
// of a table was in doubt and the counts settle it, the last steps are repeated.
package layout
