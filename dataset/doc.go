// Package dataset turns users' files into views and labels.
//
// [Load] reads a whole data set and [Stream] reads it in batches. Both take
//
//   - a folder with one table or matrix per view, and labels.csv;
//   - one table, which [Options] can split into views by its columns;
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
// A load first plans: it finds the layout of each file and counts its rows. It
// then checks the size, allocates each matrix once, and parses into it in parallel.
package dataset
