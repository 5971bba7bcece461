// Command ssimv-bench classifies multi-view data with few labels and missing
// views.
//
// Each subcommand has a file of its own that turns flags into calls of the
// library and its results into files. Results go to standard output, and
// progress and warnings to standard error. The exit code is 0 on success, 1 on
// bad data or failure, and 2 on bad usage. The manual is docs/commands.md.
package main
