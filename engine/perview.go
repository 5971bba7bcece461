package engine

// PerView returns s with Graph "views". What only the fused graph has, or forces, is
// unset, so that even the resolved settings of a fused fit stay valid.
func (s Settings) PerView() Settings {
	if s.Graph == "fused" {
		s.Beta3, s.Beta5 = nil, nil
	}
	if s.Smoothing == "auto" {
		s.Beta4, s.Anchor = nil, nil
	}
	if s.Prior == "estimated" {
		s.Prior = ""
	}
	s.Graph, s.Smoothing, s.Sample, s.Trees = "views", "", 0, ""
	return s
}
