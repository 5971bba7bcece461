package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
)

// This file holds what predict --shard writes and merge joins. A shard writes
// its rows of each of predictedFiles, and last a part that vouches for them.

// predictedFiles are the outputs of predict, in the order of a part's Sums.
var predictedFiles = []string{predictionsFile, farFile}

// A part describes the files of a finished shard.
type part struct {
	Shard  journal.Shard `json:"shard"`
	Job    predictJob    `json:"job"`
	Build  string        `json:"build"`
	Header int64         `json:"header_bytes"`
	Sums   []string      `json:"checksums"`
	Counts predictCounts `json:"counts"`

	dir string
}

// A predictJob is what decides the predictions. All shards must have the same.
// Its texts are digests, but for Decisions.
type predictJob struct {
	Model     string `json:"model"`
	Data      string `json:"data"`
	Flags     string `json:"flags"`
	Decisions string `json:"decisions,omitempty"`
	Shards    int    `json:"shards"`
}

// differences names what keeps the shards of two jobs from being joined.
func (j predictJob) differences(other predictJob) (names []string) {
	for name, differs := range map[string]bool{
		"model": j.Model != other.Model, "data": j.Data != other.Data, "reading flags": j.Flags != other.Flags, "number of shards": j.Shards != other.Shards,
		"flags that add columns": j.Decisions != other.Decisions,
	} {
		if differs {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// shardFile returns the name that a shard gives to one of predictedFiles.
func shardFile(name string, shard journal.Shard) string {
	return fmt.Sprintf("%s-%d-of-%d.csv", strings.TrimSuffix(name, ".csv"), shard.Index, shard.Count)
}

const partName = "predictions-%d-of-%d.json"

func partFile(shard journal.Shard) string { return fmt.Sprintf(partName, shard.Index, shard.Count) }

// A checksum tells the bytes written to it from others that differ by accident.
type checksum struct {
	size int64
	crc  uint32
}

func (c *checksum) Write(p []byte) (int, error) {
	c.size, c.crc = c.size+int64(len(p)), crc32.Update(c.crc, crc32.IEEETable, p)
	return len(p), nil
}

func (c *checksum) String() string { return fmt.Sprintf("%d:%08x", c.size, c.crc) }

// copyFiles writes files to w, one after another.
func copyFiles(w io.Writer, paths ...string) error {
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		_, err = io.Copy(w, f)
		if f.Close(); err != nil {
			return err
		}
	}
	return nil
}

// findParts reads the parts in the given folders, and those given themselves.
func findParts(paths []string) (parts []part, err error) {
	for _, path := range paths {
		dir, names := filepath.Dir(path), []string{filepath.Base(path)}
		if entries, err := os.ReadDir(path); err == nil {
			dir, names = path, nil
			for _, e := range entries {
				names = append(names, e.Name())
			}
		}
		for _, name := range names {
			var shard journal.Shard
			if _, err := fmt.Sscanf(name, partName, &shard.Index, &shard.Count); err != nil || name != partFile(shard) {
				continue
			}
			p := part{dir: dir}
			text, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return nil, err
			}
			if json.Unmarshal(text, &p) != nil || p.Shard != shard || p.Shard.Set(shard.String()) != nil || len(p.Sums) != len(predictedFiles) {
				return nil, fmt.Errorf("%s is damaged; run shard %v again", filepath.Join(dir, name), shard)
			}
			parts = append(parts, p)
		}
	}
	return parts, nil
}

func (p part) path() string { return filepath.Join(p.dir, partFile(p.Shard)) }

// orderParts returns one part for each shard, in order, or says what is wrong with them.
func orderParts(found []part, stderr io.Writer) ([]part, error) {
	// The job is the one with the most parts, so that the odd one out is blamed.
	votes, lead := map[predictJob]int{}, found[0]
	for _, p := range found {
		if votes[p.Job]++; votes[p.Job] > votes[lead.Job] {
			lead = p
		}
	}
	var problems []error
	parts := map[int]part{}
	for _, p := range found {
		if names := lead.Job.differences(p.Job); len(names) > 0 {
			problems = append(problems, fmt.Errorf("shard %v in %s does not match %s (it differs in: %s)", p.Shard, p.path(), lead.path(), strings.Join(names, ", ")))
		} else if parts[p.Shard.Index] = p; p.Build != lead.Build {
			printWarnings(stderr, fmt.Sprintf("%s was written by %s, not %s; the last digits may differ from those of a single run", p.path(), p.Build, lead.Build))
		}
	}
	const named = 10
	var missing []string
	for i := 1; i <= lead.Shard.Count && len(missing) < named; i++ {
		if _, ok := parts[i]; !ok {
			missing = append(missing, journal.Shard{Index: i, Count: lead.Shard.Count}.String())
		}
	}
	if n := lead.Shard.Count - len(parts); n > 0 {
		problems = append(problems, fmt.Errorf("shards are missing or unfinished (%d): shard %s", n, strings.Join(missing, ", ")))
	}
	return slices.SortedFunc(maps.Values(parts), func(a, b part) int { return a.Shard.Index - b.Shard.Index }), errors.Join(problems...)
}

// A skipper passes on all but the first bytes that are written to it.
type skipper struct {
	w    io.Writer
	skip int64
}

func (s *skipper) Write(p []byte) (int, error) {
	skipped := min(max(s.skip, 0), int64(len(p)))
	s.skip -= skipped
	_, err := s.w.Write(p[skipped:])
	return len(p), err
}

// mergeParts writes to out the files that one run of predict would have.
func mergeParts(ctx context.Context, found []part, out string, stderr io.Writer) (counts predictCounts, err error) {
	parts, err := orderParts(found, stderr)
	if err != nil {
		return counts, err
	}
	set, err := output.Open(out)
	if err != nil {
		return counts, err
	}
	defer set.Close()
	if err := set.Check(predictedFiles...); err != nil {
		return counts, err
	}
	for k, name := range predictedFiles {
		err := set.Write(name, func(w io.Writer) error {
			for i, p := range parts {
				rows, sum, path := skipper{w: w}, checksum{}, filepath.Join(p.dir, shardFile(name, p.Shard))
				if i > 0 {
					rows.skip = p.Header
				}
				if err := cmp.Or(copyFiles(io.MultiWriter(&rows, &sum), path), ctx.Err()); err != nil {
					return err
				}
				if sum.String() != p.Sums[k] {
					return fmt.Errorf("%s has changed since shard %v wrote it; run that shard again", path, p.Shard)
				}
			}
			return nil
		})
		if err != nil {
			return counts, err
		}
	}
	for _, p := range parts {
		counts.add(p.Counts)
	}
	return counts, set.Commit()
}
