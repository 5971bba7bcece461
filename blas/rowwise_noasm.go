//go:build !amd64 && !arm64

package blas

func kron(wide, weight, narrow Matrix) { kronGo(wide, weight, narrow) }

func blend(wide, weight, narrow Matrix) { blendGo(wide, weight, narrow) }
