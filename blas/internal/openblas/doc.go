// Package openblas links OpenBLAS in a build with cgo and the tag openblas, and
// is empty otherwise. It stands apart from package blas because Go allows no
// assembly in a package that uses cgo.
package openblas
