// Package kernel holds the vector loops that are too special for package blas,
// and that need not be exported.
//
// They follow the same back end as package blas, and go generate ./blas writes
// their assembly too. A back end without its own version of a loop runs the one
// in plain Go.
package kernel
