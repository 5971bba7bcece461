// Package join is the third stage of a load: it decides which row of each file
// is which row of the data set, and which rows lack which views.
//
// [Match] joins tables by their ids where those differ, and otherwise pairs the
// rows by their order. [Rows.ReadVariables] then reads what an archive says of
// its rows: a mask, ids, subjects and batches. It is a step of its own, so that
// the caller can first check that so many rows fit in memory.
package join
