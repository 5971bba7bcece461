// Package blas holds the dense kernels of ssimv and picks the fastest version
// that the processor can run.
//
// # Matrices
//
// A [Matrix] is row-major with any stride and may have no rows or columns.
// [Row] and [Rows] are views that share its data. Shapes that do not fit are a
// bug in the caller, and panic as they do in gonum.
//
// # Serial and parallel
//
// Functions without a context, such as [Gemm], [Gather] and [Exp], run on the
// calling goroutine, do not allocate in steady state and are safe to call from
// many goroutines: they are the bodies of parallel loops. Functions with a
// context and a thread count, such as [Mul], [Gram] and [Cholesky], are such
// loops. They cut their work by shape alone, so their results have the same
// bits at any thread count. A count of 0 means GOMAXPROCS.
//
// # Back ends
//
// The back ends are avx512, avx2, neon, portable (Go and gonum) and, in a build
// with the tag openblas, openblas. They differ by rounding only. The environment
// variable SSIMV_BACKEND forces one; see [Backend] and [CheckBackend].
//
// The assembly is written by the programs in the folder asm: run go generate.
package blas
