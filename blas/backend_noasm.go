//go:build !amd64

package blas

func bestInstructionSet() instructionSet { return portable }
