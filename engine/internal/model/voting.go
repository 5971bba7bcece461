package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

var (
	sharesSection = section{name: "shares", encode: encodeShares, decode: decodeShares, check: checkShares}
	doubtSection  = section{name: "doubts-far", encode: encodeDoubt, decode: decodeDoubt}
)

// vote returns the weight of a base's vote on a row, given which of the model's
// views the row has. It is 0 if the base does not vote.
func (b *Base) vote(has func(view int) bool) float64 {
	share := 0.0
	for n, v := range b.Views {
		switch present := has(v); {
		case b.Shares == nil && !present:
			return 0
		case b.Shares != nil && present:
			share += b.Shares[n]
		}
	}
	if b.Shares == nil {
		return b.Weight
	}
	return b.Weight * share * share
}

func encodeShares(e *encoder, m *Model) {
	if slices.ContainsFunc(m.Bases, func(b Base) bool { return b.Shares != nil }) {
		for _, b := range m.Bases {
			e.list(b.Shares)
		}
	}
}

func decodeShares(d *decoder, m *Model) {
	for at := range m.Bases {
		m.Bases[at].Shares = d.list()
	}
}

func checkShares(m *Model) error {
	const rounding = 1e-6
	for at, b := range m.Bases {
		if b.Shares == nil {
			continue
		}
		if err := checkValues("shares", b.Shares, len(b.Views), 0, 1+rounding); err != nil {
			return fmt.Errorf("rule base %d: %w", at+1, err)
		}
		if sum := compute.Sum(b.Shares); math.Abs(sum-1) > rounding {
			return fmt.Errorf("rule base %d: its shares sum to %v; want 1", at+1, sum)
		}
	}
	return nil
}

func encodeDoubt(e *encoder, m *Model) {
	if m.DoubtsFar {
		e.flag(true)
	}
}

func decodeDoubt(d *decoder, m *Model) { m.DoubtsFar = d.flag() }
