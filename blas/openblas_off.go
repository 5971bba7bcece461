//go:build !openblas || !cgo

package blas

func (p *product) runOpenBLAS() { p.runGonum() }
