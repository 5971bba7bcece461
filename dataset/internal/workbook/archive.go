package workbook

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds the parts of a workbook, and parses their XML.

const (
	// mostDepth and mostTokenBytes are far beyond what spreadsheets write. A cell has at most 32,767 characters.
	mostDepth      = 64
	mostTokenBytes = 4 << 20
)

// archive is the zip archive of a workbook.
type archive struct {
	parts map[string]*zip.File // by name, in lower case
}

// damaged has the arguments of fmt.Errorf.
func damaged(format string, args ...any) error {
	return fmt.Errorf("it is a damaged workbook: "+format+"; open it in a spreadsheet and save it again", args...)
}

func openArchive(r io.ReaderAt, size int64) (*archive, error) {
	z, err := zip.NewReader(r, size)
	if err != nil {
		return nil, errors.New("it is not an .xlsx workbook, or is cut short or has a password; save it again as .xlsx or CSV")
	}
	if len(z.File) > limit.Variables {
		return nil, fmt.Errorf("it has more than %d parts", limit.Variables)
	}
	a, unpacked := &archive{parts: map[string]*zip.File{}}, int64(0)
	for _, f := range z.File {
		a.parts[strings.ToLower(path.Clean("/"+strings.ReplaceAll(f.Name, `\`, "/")))] = f
		unpacked += int64(min(f.UncompressedSize64, math.MaxInt64/limit.Variables))
	}
	return a, limit.Unpacked(unpacked, size)
}

// relation leads from one part to another.
type relation struct{ id, kind, target string }

type relations []relation

// relationsOf returns the relations of a part, or of the whole archive if part is "".
func (a *archive) relationsOf(ctx context.Context, part string) (found relations, err error) {
	folder, name := path.Split(part)
	err = a.walk(ctx, path.Join("/", folder, "_rels", name+".rels"), func(e element) error {
		target := e.attribute("Target")
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		if found = append(found, relation{e.attribute("Id"), path.Base(e.attribute("Type")), target}); len(found) > limit.Variables {
			return fmt.Errorf("it has more than %d parts", limit.Variables)
		}
		return nil
	})
	return found, err
}

// first returns the part of the first relation of a kind, or "".
func (all relations) first(kind string) string {
	for _, r := range all {
		if r.kind == kind {
			return r.target
		}
	}
	return ""
}

// beside returns the part with a name in the folder of another, or "". Some
// writers give a part its usual name, and no relation.
func (a *archive) beside(other, name string) string {
	if part := path.Join(path.Dir(other), name); a.parts[strings.ToLower(part)] != nil {
		return part
	}
	return ""
}

// element is an element of a part, below its root. It is valid during one call of a visitor.
type element struct {
	path       string // the names from below the root down to its own, as in "sheetData/row/c"
	attributes []xml.Attr
	text       []byte // what follows its last child
	parent     *element
}

// attribute returns the value of an attribute, or "".
func (e element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walk calls visit at the end of each element of a part, so after those inside it.
func (a *archive) walk(ctx context.Context, part string, visit func(element) error) error {
	f := a.parts[strings.ToLower(part)]
	if f == nil {
		return damaged("it lacks the part %.60q", part)
	}
	packed, err := f.Open()
	if err != nil {
		return damaged("%.60q: %w", part, err)
	}
	defer packed.Close()
	source := &tokenSource{ctx: ctx, r: transform.NewReader(packed, unicode.BOMOverride(transform.Nop))}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = decodeDeclared
	var open [mostDepth]element
	var text []byte
	for depth, begun := 0, false; ; source.read = 0 {
		token, err := decoder.Token()
		switch {
		case err == io.EOF && begun:
			return nil
		case err != nil:
			return cmp.Or(ctx.Err(), damaged("%.60q is cut short or faulty: %v", part, err))
		}
		switch token := token.(type) {
		case xml.StartElement:
			if depth == mostDepth {
				return damaged("%.60q has elements nested more than %d deep", part, mostDepth)
			}
			open[depth] = element{path: token.Name.Local, attributes: token.Attr}
			if depth > 1 {
				open[depth].parent, open[depth].path = &open[depth-1], open[depth-1].path+"/"+token.Name.Local
			}
			depth, begun, text = depth+1, true, text[:0]
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			if depth--; depth > 0 {
				open[depth].text = text
				if err := visit(open[depth]); err != nil {
					return err
				}
			}
			text = text[:0]
		}
	}
}

// decodeDeclared reads a part in the encoding that it declares. A byte-order mark has already settled UTF-16.
func decodeDeclared(name string, r io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(name), "utf") {
		return r, nil
	}
	encoding, err := table.Encoding(name)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(r), nil
}

// tokenSource gives a decoder its bytes, unless one token takes too many or the context is cancelled.
type tokenSource struct {
	ctx  context.Context
	r    io.Reader
	read int // since the last token
}

func (s *tokenSource) Read(p []byte) (int, error) {
	if s.read > mostTokenBytes {
		return 0, fmt.Errorf("a tag or text is longer than %d MiB", mostTokenBytes>>20)
	}
	n, err := s.r.Read(p)
	s.read += n
	return n, cmp.Or(s.ctx.Err(), err)
}
