package journal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"unicode/utf8"
)

// maxHeaderBytes is far above the header of a study of a thousand data sets.
const maxHeaderBytes = 16 << 20

// errUnstarted is the error for a journal whose first line is not yet whole.
var errUnstarted = errors.New("the journal is empty")

// headerStart is how every journal begins.
var headerStart = []byte(`{"journal":`)

// An entry is a line after the header.
type entry[T any] struct {
	Trial    *T   `json:"trial,omitempty"`
	Finished bool `json:"finished,omitempty"`
}

// contents is what a journal holds after its header.
type contents[T any] struct {
	trials   []T
	finished bool
	size     int64 // of the whole lines, the header included
}

func readHeader(path string) (h Header, err error) {
	file, err := os.Open(path)
	if err != nil {
		return h, err
	}
	defer file.Close()
	line, err := bufio.NewReader(io.LimitReader(file, maxHeaderBytes)).ReadBytes('\n')
	switch {
	case err != nil && err != io.EOF:
		return h, err
	case err == io.EOF && len(line) < maxHeaderBytes && (bytes.HasPrefix(line, headerStart) || bytes.HasPrefix(headerStart, line)):
		return h, errUnstarted
	}
	switch err := json.Unmarshal(line, &h); {
	case h.Format > format:
		return h, fmt.Errorf("%s is a journal of a newer version of this program", path)
	case err != nil || h.Format != format || !h.Shard.valid() || !utf8.Valid(line):
		return h, fmt.Errorf("%s does not start as a journal does; move it away", path)
	}
	return h, nil
}

// readEntries reads the lines after the header, and ignores a torn last one.
func readEntries[T any](path string) (c contents[T], err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	number := 0
	for line := range bytes.Lines(text) {
		var e entry[T]
		number++
		if len(bytes.TrimSpace(line)) == 0 { // left by an editor
			c.size += int64(len(line))
			continue
		}
		whole := bytes.HasSuffix(line, []byte("\n")) && json.Unmarshal(line, &e) == nil && (number == 1 || e.Finished || e.Trial != nil)
		if !whole && c.size+int64(len(line)) == int64(len(text)) {
			break
		}
		if !whole {
			return c, fmt.Errorf("%s: line %d is damaged; delete it and the lines after it, and run that shard again", path, number)
		}
		if c.size += int64(len(line)); e.Trial != nil {
			c.trials = append(c.trials, *e.Trial)
		}
		c.finished = e.Finished
	}
	return c, nil
}

// list returns the journals in a folder.
func list(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if isJournal(e.Name()) {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths, err
}
