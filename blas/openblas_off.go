//go:build !openblas || !cgo

package blas

const haveOpenBLAS = false

func (p *product) runOpenBLAS() { p.runGonum() }
