// Package csvout writes CSV quickly, and so that spreadsheets show users' text
// as text.
//
// Cells are appended to a byte slice with [AppendText], [AppendShare] and
// [AppendNumber]. [WriteRows] formats many lines in parallel and writes them in
// order. [Cell] serves code that uses encoding/csv, and [Restore] undoes it.
package csvout
