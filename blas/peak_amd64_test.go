package blas

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/backend"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

// BenchmarkPeak measures the rate of one core that does nothing but FMAs.
func BenchmarkPeak(b *testing.B) {
	const rounds, perRound = 100_000, 12
	if backend.Best() >= backend.AVX512 {
		b.Run("avx512", func(b *testing.B) { kerneltest.ReportFlops(b, 2*8*perRound*rounds, func() { fmaPeakAVX512(rounds) }) })
	}
	if backend.Best() >= backend.AVX2 {
		b.Run("avx2", func(b *testing.B) { kerneltest.ReportFlops(b, 2*4*perRound*rounds, func() { fmaPeakAVX2(rounds) }) })
	}
}
