//go:build !amd64 && !arm64

package backend

// Best returns the widest instruction set that this processor has.
func Best() InstructionSet { return Portable }
