package model

// The tests fit their models through package engine, and so stand outside this
// package. These are the parts of the file format that they take apart.
const (
	FileMagic      = fileMagic
	FileVersion    = fileVersion
	LengthOffset   = lengthOffset
	HeaderSize     = headerSize
	ChecksumSize   = checksumSize
	NumberSize     = numberSize
	ParameterLimit = parameterLimit
)

func Seal(body []byte) []byte { return seal(fileVersion, body) }

func SealAs(version uint32, body []byte) []byte { return seal(version, body) }

// Unchecked returns the file of a model that may be absurd.
func Unchecked(m *Model) []byte { return Seal(m.encode()) }
