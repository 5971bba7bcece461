package blas

import "testing"

// BenchmarkPeak measures the rate of one core that does nothing but FMAs.
func BenchmarkPeak(b *testing.B) {
	const rounds, perRound = 100_000, 12
	if bestInstructionSet() >= avx512 {
		b.Run("avx512", func(b *testing.B) { reportFlops(b, 2*8*perRound*rounds, func() { fmaPeakAVX512(rounds) }) })
	}
	if bestInstructionSet() >= avx2 {
		b.Run("avx2", func(b *testing.B) { reportFlops(b, 2*4*perRound*rounds, func() { fmaPeakAVX2(rounds) }) })
	}
}
