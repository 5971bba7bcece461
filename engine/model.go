package engine

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// A Model is a set of fitted rules. It holds no training rows, never changes,
// and is safe for concurrent use.
type Model struct {
	core     model.Model
	settings Settings
}

// wrapModel reads core's settings. They are a record that prediction never reads,
// so names and values that this release does not know are no error.
func wrapModel(core model.Model) (*Model, error) {
	m := &Model{core: core}
	if err := json.Unmarshal([]byte(core.Settings), &m.settings); err != nil {
		return nil, fmt.Errorf("the model file is invalid: its settings are unreadable: %w", err)
	}
	if m.settings.Graph == "fused" && m.settings.Trees == "" { // the fit predates that setting
		m.settings.Trees = "off"
	}
	return m, nil
}

// Names returns the model's views, features and classes.
func (m *Model) Names() Names {
	names := Names{Classes: slices.Clone(m.core.Classes)}
	for _, v := range m.core.Views {
		names.Views, names.Features = append(names.Views, v.Name), append(names.Features, slices.Clone(v.Features))
	}
	return names
}

// Settings returns the settings that the model was fitted with.
func (m *Model) Settings() Settings {
	s, _ := m.settings.Resolve() // a deep copy; they were checked when the model was made
	return s
}

// Calibrated reports whether confidence is an estimated chance of being right.
// That takes 4 labelled rows in classes with two or more, and Start "ridge".
func (m *Model) Calibrated() bool { return m.core.Calibrated() }

// CalibratedAsAWhole reports whether every class's probability is calibrated, and not only the
// confidence. A model that was saved by an earlier release lacks that; see
// [Prediction.Probabilities].
func (m *Model) CalibratedAsAWhole() bool { return m.core.Decisions != nil }

// TreeShare returns the share of the outputs that the model's [Trees] have, or 0 if it has none.
func (m *Model) TreeShare() float64 {
	if m.core.Trees == nil {
		return 0
	}
	return m.core.Trees.Share
}

// Metadata returns the value that [Model.WithMetadata] gave key, or "" if none.
func (m *Model) Metadata(key string) string { return m.core.Metadata[key] }

// WithMetadata returns a copy of the model in which key has the given value, or
// is removed if value is empty. Metadata is saved and loaded with the model, and
// never affects a prediction.
func (m *Model) WithMetadata(key, value string) *Model {
	return &Model{m.core.WithMetadata(key, value), m.settings}
}

// Save writes the model in the format that [Load] reads. Its size depends on
// the numbers of features, rules and classes, and not on the number of rows.
func (m *Model) Save(w io.Writer) error { return m.core.Save(w) }

// Load reads r to its end, and returns the model that [Model.Save] wrote there.
// That model predicts exactly as the saved one did. Load uses memory in
// proportion to the bytes that it has read, whatever sizes they claim.
func Load(r io.Reader) (*Model, error) {
	core, err := model.Load(r)
	if err != nil {
		return nil, err
	}
	return wrapModel(*core)
}
