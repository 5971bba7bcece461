//go:build !openblas || !cgo

package blas

const haveOpenBLAS = false
