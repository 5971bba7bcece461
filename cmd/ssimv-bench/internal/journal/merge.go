package journal

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
)

// listedRanges is the most ranges of missing shards that an error names.
const listedRanges = 200

// A Group is the journals of one study.
type Group struct {
	// Header is that of the first journal among those that most agree.
	Header
	// Warnings name the journals that another build wrote.
	Warnings []string

	shards   map[int][]string // the files of each shard; copies are allowed
	problems []error
}

type located struct {
	Header
	path string
}

// Find reads the headers of the given journals, and of those in the given folders.
func Find(paths ...string) (*Group, error) {
	g := &Group{shards: map[int][]string{}}
	found, err := g.readHeaders(paths)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, cmp.Or(errors.Join(g.problems...),
			fmt.Errorf("there is no journal in %s; eval and tune write journal-I-of-N.jsonl in their --out folder", strings.Join(paths, ", ")))
	}
	// The study is the one with the most journals, so that the odd one out is blamed.
	votes, lead := map[string]int{}, found[0]
	key := func(j located) string { return fmt.Sprint(j.Command, j.Shard.Count, string(j.Study)) }
	for _, j := range found {
		if votes[key(j)]++; votes[key(j)] > votes[key(lead)] {
			lead = j
		}
	}
	g.Header = lead.Header
	for _, j := range found {
		if names := lead.Differences(j.Header); len(names) > 0 {
			g.problems = append(g.problems, fmt.Errorf("shard %v in %s does not match %s (it differs in: %s)", j.Shard, j.path, lead.path, strings.Join(names, ", ")))
			continue
		}
		if g.shards[j.Shard.Index] = append(g.shards[j.Shard.Index], j.path); j.Build != lead.Build {
			g.Warnings = append(g.Warnings, otherBuild(j.path, j.Build, lead.Build))
		}
	}
	return g, nil
}

func (g *Group) readHeaders(paths []string) (found []located, err error) {
	for _, path := range paths {
		info, err := os.Stat(path)
		files := []string{path}
		if err == nil && info.IsDir() {
			files, err = list(path)
		}
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if h, err := readHeader(file); err == nil {
				found = append(found, located{h, file})
			} else if !errors.Is(err, errUnstarted) {
				g.problems = append(g.problems, err)
			}
		}
	}
	return found, nil
}

// Trials returns the trials of every shard, or an error that names each shard
// that is missing, unfinished, damaged or of another study.
func Trials[T any](g *Group) ([]T, error) {
	var trials []T
	var missing []int
	problems := g.problems
	for index := 1; index <= g.Shard.Count; index++ {
		if len(g.shards[index]) == 0 {
			missing = append(missing, index)
			continue
		}
		some, err := finishedTrials[T](Shard{index, g.Shard.Count}, g.shards[index])
		trials, problems = append(trials, some...), append(problems, err)
	}
	switch len(missing) {
	case 0:
	case 1:
		problems = append(problems, fmt.Errorf("shard %v is missing; run it, or name its folder", Shard{missing[0], g.Shard.Count}))
	default:
		problems = append(problems, fmt.Errorf("shards %s of %d are missing; run them, or name their folders", ranges(missing), g.Shard.Count))
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return trials, nil
}

// finishedTrials reads the first copy of a shard's journal that is finished.
func finishedTrials[T any](shard Shard, copies []string) (_ []T, err error) {
	for _, path := range copies {
		var c contents[T]
		if c, err = readEntries[T](path); err == nil && c.finished {
			return c.trials, nil
		}
		if err == nil {
			err = fmt.Errorf("shard %v is unfinished (%s has %d trials); run it again to resume", shard, path, len(c.trials))
		}
	}
	return nil, err
}

// ranges writes ascending numbers as sbatch --array takes them: 2,5-7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		if len(parts) == listedRanges {
			return strings.Join(parts, ",") + " and more"
		}
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		part := fmt.Sprint(numbers[0])
		if run > 1 {
			part += fmt.Sprint("-", numbers[run-1])
		}
		parts, numbers = append(parts, part), numbers[run:]
	}
	return strings.Join(parts, ",")
}
