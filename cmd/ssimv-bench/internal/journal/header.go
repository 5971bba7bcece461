package journal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	// format changes when an older program could misread a journal.
	format = 1
	// maxShards is above any job array that a cluster allows.
	maxShards = 1 << 22
)

// A Shard is part Index, from 1, of Count. It is the value of a flag.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the only shard of a study that is not split.
var Whole = Shard{1, 1}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Set reads I/N.
func (s *Shard) Set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	s.Index, _ = strconv.Atoi(index) // a mistake gives a value that is not valid
	s.Count, _ = strconv.Atoi(count)
	if !s.valid() {
		return fmt.Errorf("give I/N with I from 1 to N, such as 2/8, and N at most %d", maxShards)
	}
	return nil
}

// Type names the value in a flag's help.
func (*Shard) Type() string { return "I/N" }

func (s Shard) valid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= maxShards }

// FileName returns the name of the shard's journal.
func (s Shard) FileName() string { return fmt.Sprintf("journal-%d-of-%d.jsonl", s.Index, s.Count) }

func isJournal(name string) bool {
	return strings.HasPrefix(name, "journal-") && strings.HasSuffix(name, ".jsonl")
}

// A Header says what a journal's trials are of.
type Header struct {
	Format  int    `json:"journal"`
	Command string `json:"command"`
	Shard   Shard  `json:"shard"`
	// Build names the program and its kernels. Other builds may round differently.
	Build string `json:"build"`
	// Study is a JSON object of everything else that decides the trials.
	Study json.RawMessage `json:"study"`
}

// NewHeader returns a header. study is whatever encoding/json writes as an object.
func NewHeader(command string, shard Shard, build string, study any) (Header, error) {
	text, err := json.Marshal(study)
	return Header{format, command, shard, build, text}, err
}

// Differences names what keeps the trials of two journals from being mixed.
func (h Header) Differences(other Header) []string {
	if h.Command != other.Command {
		return []string{"command"}
	}
	names := differingFields(h.Study, other.Study)
	if h.Shard.Count != other.Shard.Count {
		names = append(names, "number of shards")
	}
	return names
}

func differingFields(a, b json.RawMessage) (names []string) {
	var left, right map[string]json.RawMessage
	if json.Unmarshal(a, &left) != nil || json.Unmarshal(b, &right) != nil || left == nil {
		return []string{"study"}
	}
	all := maps.Clone(left)
	maps.Copy(all, right)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if !bytes.Equal(canonical(left[name]), canonical(right[name])) {
			names = append(names, name)
		}
	}
	return names
}

// canonical sorts the keys of every object, whose order another version may change.
func canonical(text json.RawMessage) []byte {
	var value any // whatever the study holds
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return text
	}
	sorted, _ := json.Marshal(value) // it came from JSON
	return sorted
}

func otherBuild(path, theirs, ours string) string {
	return fmt.Sprintf("%s was written by %s, not %s; results may differ from those of a single run", path, theirs, ours)
}
