package model

import (
	"fmt"
	"maps"
	"slices"
)

var metadataSection = section{name: "metadata", encode: encodeMetadata, decode: decodeMetadata}

// WithMetadata returns a copy of m in which key has the given value. An empty
// value removes the key.
func (m *Model) WithMetadata(key, value string) Model {
	c := *m
	c.Metadata = make(map[string]string)
	maps.Copy(c.Metadata, m.Metadata)
	if c.Metadata[key] = value; value == "" {
		delete(c.Metadata, key)
	}
	return c
}

func encodeMetadata(e *encoder, m *Model) {
	if len(m.Metadata) == 0 {
		return
	}
	e.count(len(m.Metadata))
	for _, key := range slices.Sorted(maps.Keys(m.Metadata)) {
		e.text(key)
		e.text(m.Metadata[key])
	}
}

func decodeMetadata(d *decoder, m *Model) {
	m.Metadata = make(map[string]string)
	for n := d.count(2 * countSize); n > 0 && d.err == nil; n-- {
		key, value := d.text(), d.text()
		if _, twice := m.Metadata[key]; twice {
			d.fail(fmt.Errorf("the key %.40q is given twice", key))
		}
		m.Metadata[key] = value
	}
}
