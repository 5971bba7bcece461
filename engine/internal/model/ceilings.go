package model

// ceilingsSection holds the greatest confidence of each class, in a model some of whose
// classes could not be judged.
var ceilingsSection = section{name: "ceilings", encode: encodeCeilings, decode: decodeCeilings, check: checkCeilings}

func encodeCeilings(e *encoder, m *Model) {
	if m.Calibration.Ceilings != nil {
		e.list(m.Calibration.Ceilings)
	}
}

func decodeCeilings(d *decoder, m *Model) { m.Calibration.Ceilings = d.list() }

func checkCeilings(m *Model) error {
	if m.Calibration.Ceilings == nil {
		return nil
	}
	return checkValues("ceilings", m.Calibration.Ceilings, len(m.Classes), 0, 1)
}
