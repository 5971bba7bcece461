package format

import "context"

// Text is the format of delimited text.
type Text struct{}

func (Text) Traits() Traits {
	return Traits{Endings: []string{".csv", ".tsv", ".tab", ".txt"}, Holds: OneTable, Streams: true, Plain: true}
}

// Recognises always reports false, since text is what a file is taken for when no format
// recognises it.
func (Text) Recognises(context.Context, *File) bool { return false }

func (Text) Read(context.Context, *File) (Contents, error) { return Contents{}, nil }
