// Package dataset turns users' files into views and labels.
//
// [Load] reads a whole data set and [Stream] reads it in batches. Both take
//
//   - a folder with one table or matrix per view, and labels.csv;
//   - one table, which [Options] can split into views by its columns;
//   - a folder of the Parquet parts of one table, or a 10x Genomics folder;
//   - a workbook with a sheet per view;
//   - one MATLAB .mat file or NumPy .npz file; or
//   - no path, and files named one by one in [Options].
//
// A table is delimited text, a sheet or a Parquet file, with a row per sample,
// per feature or per value. A matrix is a NumPy, SciPy, Matrix Market or LIBSVM
// file. A column of text becomes a [Category], and with Options.Sparse a view
// of mostly zeros stays sparse. Options.Like reads new data as earlier data was.
//
// Files whose rows have ids are joined by them. Other files are matched row by
// row, and a row that lacks a view is a row of missing cells.
//
// Encodings, delimiters, headers, ids and MATLAB layouts are detected. Where a
// file can be read in two ways, the result either lists the choice in
// Data.Warnings or is an error that names the fix. Messages name the flags of
// ssimv-bench, and each field of Options says which flag it is. The rules and
// limits are in docs/input.md.
//
// # How a load works
//
// A load has four stages, each a package under internal. A stage takes the
// result of the one before, and changes nothing in it.
//
//   - source finds the files, sheets and variables, and opens them.
//   - layout gives each table a row per sample, decides what each column is for,
//     and counts the rows.
//   - join decides which row of each file is which row of the data set.
//   - values reads the numbers, whole or in batches. The size is checked first,
//     and each matrix is allocated once and parsed into in parallel.
//
// This package runs the stages, and looks over their result for copies of the
// labels. Package classes turns the text of the labels into classes.
//
// A format is one package that implements the interface of package format, and
// one line in the list of package source: npy, matfile, parquetfile, workbook,
// sparsetext and tenx. A format hands over arrays (package array), or a table as
// lines of text (package table), so that every table is read by the same rules.
//
// The stages share request, which holds the options; record, which is
// Data.Reading; message, which collects the warnings; spelling, which compares
// ids and labels; number, which parses numbers; and limit, which bounds time and
// memory.
package dataset
