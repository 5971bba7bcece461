package backend

import "github.com/klauspost/cpuid/v2"

// Best returns the widest instruction set that this processor has.
func Best() InstructionSet {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3, cpuid.BMI1, cpuid.BMI2):
		return Portable
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL):
		return AVX2
	}
	return AVX512
}
