//go:build !openblas || !cgo

package backend

const haveOpenBLAS = false
