// Package table reads delimited text: CSV, TSV and their dialects. Tables of any
// other format or shape come as a [Rendition] in such text.
//
// A file is read in three steps. [Open] samples its first rows to find the
// encoding, delimiter, decimal mark and header. [Table.Count] scans it without
// parsing, so that the caller can check sizes and allocate once. A [Reader]
// then parses rows in parallel, straight into the caller's matrices.
//
// A record is one row of text. It spans several lines only inside quotes. A
// record is blank if it holds only spaces, and empty if it also has delimiters.
package table
