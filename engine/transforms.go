package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// Transforms override what "auto" scaling chooses from the data, and do nothing under
// another scaling. Each is "auto", which is the same as empty, "on" or "off", unless
// its comment says otherwise. docs/transforms.md says when "auto" takes each step.
type Transforms struct {
	// Words weights a non-negative view by tf-idf, and stores it sparse.
	Words string `json:"words,omitempty"`
	// Sparse stores a view by its non-zeros. The steps below apply only to dense views.
	Sparse string `json:"sparse,omitempty"`
	// Sentinels reads a recurring extreme value as a missing cell: "auto" or "off".
	Sentinels string `json:"sentinels,omitempty"`
	// Sizes divides each row of a non-negative view by its size factor.
	Sizes string `json:"sizes,omitempty"`
	// Fill is what stands in for a missing cell: "auto", "mean", "low" or "high".
	Fill string `json:"fill,omitempty"`
	// Log takes logarithms of non-negative features that have three values or more.
	Log string `json:"log,omitempty"`
	// Clip limits outlying values.
	Clip string `json:"clip,omitempty"`
	// Views overrides the fields above for the views that it names.
	Views map[string]Transforms `json:"views,omitempty"`
}

// resolve returns a checked copy of t. It is the same for every Settings.Scaling,
// so that a search over scalings can keep it.
func (t Transforms) resolve(string) (Transforms, error) {
	errs := t.check("transforms")
	if t.Views = maps.Clone(t.Views); len(t.Views) == 0 {
		t.Views = nil
	}
	for _, name := range slices.Sorted(maps.Keys(t.Views)) {
		path := fmt.Sprintf("transforms.views[%q]", name)
		if errs = append(errs, t.Views[name].check(path)...); len(t.Views[name].Views) > 0 {
			errs = append(errs, fmt.Errorf("%s has views of its own", path))
		}
		if c := t.choices(name); c.Words == preprocess.On && c.Sparse == preprocess.Off && (t.Words != c.Words || t.Sparse != c.Sparse) {
			errs = append(errs, wordsNeedSparse(path))
		}
	}
	if t.Words == preprocess.On && t.Sparse == preprocess.Off {
		errs = append(errs, wordsNeedSparse("transforms"))
	}
	return t, errors.Join(errs...)
}

func wordsNeedSparse(path string) error {
	return fmt.Errorf(`%s has words "on" and sparse "off", but words are always stored sparse`, path)
}

func (t Transforms) check(path string) (errs []error) {
	among := func(name, value string, allowed ...string) {
		if allowed = append([]string{"auto"}, allowed...); value != "" && !slices.Contains(allowed, value) {
			errs = append(errs, fmt.Errorf("%s.%s is %q; want one of %q", path, name, value, allowed))
		}
	}
	const on, off = preprocess.On, preprocess.Off
	among("words", t.Words, on, off)
	among("sparse", t.Sparse, on, off)
	among("sentinels", t.Sentinels, off)
	among("sizes", t.Sizes, on, off)
	among("fill", t.Fill, preprocess.FillMean, preprocess.FillLow, preprocess.FillHigh)
	among("log", t.Log, on, off)
	among("clip", t.Clip, on, off)
	return errs
}

// choices returns what t says of one view.
func (t Transforms) choices(view string) preprocess.Choices { return t.under(t.Views[view]) }

// under returns t's choices, but for those that own makes.
func (t Transforms) under(own Transforms) preprocess.Choices {
	pick := func(first, second string) string {
		if choice := cmp.Or(first, second); choice != "auto" {
			return choice
		}
		return preprocess.Auto
	}
	return preprocess.Choices{
		Words: pick(own.Words, t.Words), Sparse: pick(own.Sparse, t.Sparse), Sentinels: pick(own.Sentinels, t.Sentinels),
		Sizes: pick(own.Sizes, t.Sizes), Fill: pick(own.Fill, t.Fill), Log: pick(own.Log, t.Log), Clip: pick(own.Clip, t.Clip),
	}
}

// equal reports whether t and u make the same choices for every view.
func (t Transforms) equal(u Transforms) bool {
	for _, views := range []map[string]Transforms{t.Views, u.Views} {
		for name := range views {
			if t.choices(name) != u.choices(name) {
				return false
			}
		}
	}
	return t.under(Transforms{}) == u.under(Transforms{})
}

// scaleViews learns a transform for each view, and scales its rows. It also returns a
// sample of each raw view.
func scaleViews(pool *compute.Pool, log *trace.Log, views []mat.Matrix, options Options) (*preprocess.Data, []*drift.Sample, error) {
	names := options.Names
	for _, name := range slices.Sorted(maps.Keys(options.Transforms.Views)) {
		if !slices.Contains(names.Views, name) {
			return nil, nil, fmt.Errorf("the setting transforms names a view %q, but the views are %q", name, names.Views)
		}
	}
	if options.Scaling != "auto" && !options.Transforms.equal(Transforms{}) {
		log.Warnf(`the setting "transforms" does nothing, since scaling is %q and not "auto"`, options.Scaling)
	}
	inputs := make([]preprocess.Input, len(views))
	for v, x := range views {
		inputs[v] = preprocess.Input{Name: names.Views[v], Features: names.Features[v], Raw: new(raw(x)), Choices: options.Transforms.choices(names.Views[v])}
	}
	data, err := preprocess.New(pool, log, inputs, options.Scaling)
	if err != nil {
		return nil, nil, err
	}
	return data, sampleRawViews(pool, inputs, data), nil
}
