package model

import (
	"fmt"
	"slices"
)

// sections lists the named parts that may follow the rules in a model file, in
// the order in which they are written, decoded and checked. To add one, give it a
// file and a line here. Once released, a name keeps its layout: a change takes a
// new name, and not a new format version.
var sections = []section{
	metadataSection,
	transformsSection,
	sharesSection,
	doubtSection,
	compactSection,
	coversSection,
	sampledSection,
	referencesSection,
	profilesSection,
	ceilingsSection,
	decisionsSection,
	confusionsSection,
	treesSection,
	gapsSection,
}

// A section stores some optional fields of a model.
type section struct {
	name string
	// encode writes nothing if the model has no use for the section, which is then
	// left out, so that releases which lack it can still open the file.
	encode func(e *encoder, m *Model)
	// decode runs if the file has the section, and must read all of it. It reports
	// errors through d, and may not assume that the rest of m is valid.
	decode func(d *decoder, m *Model)
	// check, if not nil, runs on every model whose rules have passed their checks,
	// whether or not it has the section.
	check func(m *Model) error
}

// An unknownSection is the error of a file with a section of this name. Skipping
// it could change the predictions in silence.
type unknownSection string

func (name unknownSection) Error() string {
	return fmt.Sprintf("the model file has a section %.40q that this release does not know; upgrade ssimv", string(name))
}

func (m *Model) encodeSections(e *encoder) {
	for _, s := range sections {
		var content encoder
		if s.encode(&content, m); len(content) > 0 {
			e.text(s.name)
			e.text(string(content))
		}
	}
}

// decodeSections reads the rest of d, whose sections may be in any order.
func (m *Model) decodeSections(d *decoder) error {
	found := make(map[string][]byte)
	for len(d.rest) > 0 {
		name, content := d.text(), d.take(d.count(1))
		if d.err != nil {
			return d.err
		}
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return unknownSection(name)
		}
		if _, twice := found[name]; twice {
			return fmt.Errorf("it has two sections named %q", name)
		}
		found[name] = content
	}
	for _, s := range sections {
		if content, has := found[s.name]; has {
			part := &decoder{rest: content}
			s.decode(part, m)
			if err := part.end(); err != nil {
				return fmt.Errorf("section %q: %w", s.name, err)
			}
		}
	}
	return nil
}

func (m *Model) checkSections() error {
	for _, s := range sections {
		if s.check == nil {
			continue
		}
		if err := s.check(m); err != nil {
			return fmt.Errorf("section %q: %w", s.name, err)
		}
	}
	return nil
}
