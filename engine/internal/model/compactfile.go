package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// compactSection has the rules of a compact model, whose body has none.
var compactSection = section{name: "compact", encode: encodeCompact, decode: decodeCompact, check: checkCompact}

func encodeCompact(e *encoder, m *Model) {
	for _, b := range m.Compact {
		e.count(len(b.Features))
		for _, f := range b.Features {
			e.count(f.Column)
			e.flag(f.Binary)
			e.numbers(f.Mean, f.Spread, f.Low, f.High, f.Least, f.Greatest)
			e.count(len(f.Ramps))
			for _, r := range f.Ramps {
				e.numbers(r.From, r.To)
			}
		}
		e.count(len(b.Rules))
		for _, r := range b.Rules {
			e.count(len(r.If))
			for _, s := range r.If {
				e.count(s.Feature)
				e.count(s.First)
				e.count(s.Last)
			}
			e.list(r.Constants)
			e.count(len(r.Slopes))
			for _, s := range r.Slopes {
				e.count(s.Feature)
				e.count(s.Class)
				e.numbers(s.Factor, s.Pivot)
			}
			e.cover(r.Cover)
		}
	}
}

func decodeCompact(d *decoder, m *Model) {
	m.Compact = make([]CompactBase, len(m.Views))
	for v := range m.Compact {
		b := &m.Compact[v]
		for n := d.count(6 * numberSize); n > 0 && d.err == nil; n-- {
			f := CompactFeature{Column: d.index(), Binary: d.flag(), Mean: d.number(), Spread: d.number(), Low: d.number(), High: d.number(), Least: d.number(), Greatest: d.number()}
			for range d.count(2 * numberSize) {
				f.Ramps = append(f.Ramps, Ramp{d.number(), d.number()})
			}
			b.Features = append(b.Features, f)
		}
		for n := d.count(coverSize); n > 0 && d.err == nil; n-- {
			var r CompactRule
			for range d.count(3 * countSize) {
				r.If = append(r.If, Span{d.index(), d.index(), d.index()})
			}
			r.Constants = d.list()
			for range d.count(2 * numberSize) {
				r.Slopes = append(r.Slopes, Slope{d.index(), d.index(), d.number(), d.number()})
			}
			r.Cover = d.cover()
			b.Rules = append(b.Rules, r)
		}
	}
}

func checkCompact(m *Model) error {
	if (m.Compact == nil) == (m.Bases == nil) {
		return errors.New("a model has either rule bases or compact rules")
	}
	for v, b := range m.Compact {
		view := &m.Views[v]
		if len(b.Rules) == 0 {
			return fmt.Errorf("view %q has no rules", view.Name)
		}
		for at := range b.Features {
			if err := b.Features[at].check(len(view.Features)); err != nil {
				return fmt.Errorf("view %q, feature %d: %w", view.Name, at+1, err)
			}
		}
		for k := range b.Rules {
			if err := b.checkRule(&b.Rules[k], len(m.Classes)); err != nil {
				return fmt.Errorf("view %q, rule %d: %w", view.Name, k+1, err)
			}
		}
	}
	return nil
}

// CompactLimit bounds the numbers of a compact model that are in the data's units, so
// that their differences are finite.
const CompactLimit = 1e300

func (f *CompactFeature) check(columns int) error {
	values := []float64{f.Mean, f.Spread, f.Least, f.Greatest}
	if !math.IsInf(f.Low, -1) || !math.IsInf(f.High, 1) {
		values = append(values, f.Low, f.High)
	}
	end := math.Inf(-1)
	for _, r := range f.Ramps {
		if !(end <= r.From && r.From < r.To) {
			return errors.New("its fuzzy sets are out of order")
		}
		values, end = append(values, r.From, r.To), r.To
	}
	switch {
	case f.Column >= columns:
		return fmt.Errorf("the view has no column %d", f.Column+1)
	case f.Low > f.High || f.Spread <= 0:
		return errors.New("its range is empty")
	case !Nameable(f.Ramps, f.Mean) || f.Binary && len(f.Ramps) > 1:
		return errors.New("it has too many fuzzy sets")
	}
	return checkValues("its numbers", values, len(values), -CompactLimit, CompactLimit)
}

func (b *CompactBase) checkRule(r *CompactRule, classes int) error {
	if len(r.If) > MostConditions || len(r.Slopes) > MostSlopes {
		return fmt.Errorf("it has %d conditions and %d slopes", len(r.If), len(r.Slopes))
	}
	for _, s := range r.If {
		if s.Feature >= len(b.Features) || s.First > s.Last || s.Last > len(b.Features[s.Feature].Ramps) || s.Last-s.First == len(b.Features[s.Feature].Ramps) {
			return errors.New("a condition names no fuzzy set")
		}
	}
	var values []float64
	for at, s := range r.Slopes {
		if s.Feature >= len(b.Features) || s.Class >= classes || s.Factor == 0 {
			return errors.New("a slope has no feature, class or factor")
		}
		for _, other := range r.Slopes[:at] {
			if other.Feature == s.Feature && (other.Class == s.Class || other.Pivot != s.Pivot) {
				return errors.New("two slopes on one feature conflict")
			}
		}
		values = append(values, s.Factor, s.Pivot)
	}
	return cmp.Or(
		checkValues("slopes", values, len(values), -CompactLimit, CompactLimit),
		checkValues("constants", r.Constants, classes, -parameterLimit, parameterLimit),
		r.Cover.check(classes),
	)
}
