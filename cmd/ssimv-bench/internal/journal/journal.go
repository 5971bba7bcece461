package journal

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// syncInterval bounds the work that a power cut can lose, without a disk flush
// for every quick trial. A kill loses no finished trial.
const syncInterval = time.Second

// A Journal is a shard's open file of trials, which are of any type that
// round-trips through JSON. It is not safe for concurrent use.
type Journal[T any] struct {
	// Done has the trials that earlier runs finished.
	Done []T
	// Warnings say if another build wrote them.
	Warnings []string

	file     *os.File
	used     bool
	finished bool
	synced   time.Time
}

// Open starts or resumes the journal of h's shard in dir, which it makes if need
// be. It refuses a folder that has a journal of another study.
func Open[T any](dir string, h Header) (*Journal[T], error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot write to the folder %s: %w", dir, err)
	}
	if err := CheckFolder(dir, h); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, h.Shard.FileName()), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	j := &Journal[T]{file: file, synced: time.Now()}
	if err := j.resume(h); err != nil {
		file.Close()
		return nil, err
	}
	return j, nil
}

// CheckFolder returns an error if dir has a journal that cannot be mixed with
// h's. If h has no shard, a journal may be of any number of shards.
func CheckFolder(dir string, h Header) error {
	paths, err := list(dir)
	if err != nil {
		return err
	}
	anyCount := h.Shard == Shard{}
	for _, path := range paths {
		other, err := readHeader(path)
		if errors.Is(err, errUnstarted) || errors.Is(err, fs.ErrNotExist) {
			continue // another shard is just starting, or has just failed
		}
		if err != nil {
			return err
		}
		if anyCount {
			h.Shard = other.Shard
		}
		if names := h.Differences(other); len(names) > 0 {
			return fmt.Errorf("%s is of another study (it differs in: %s); give the same data and options to resume it, or another --out",
				path, strings.Join(names, ", "))
		}
	}
	return nil
}

func (j *Journal[T]) resume(h Header) error {
	path := j.file.Name()
	if !lock(j.file) {
		return fmt.Errorf("another run is writing %s; wait for it, or give another --shard or --out", path)
	}
	old, err := readHeader(path)
	if errors.Is(err, errUnstarted) {
		return cmp.Or(os.Truncate(path, 0), writeLine(j.file, h))
	}
	if err != nil {
		return err
	}
	if old.Shard != h.Shard || len(h.Differences(old)) > 0 {
		return fmt.Errorf("%s holds shard %v of a study, not this one; move it away", path, old.Shard)
	}
	c, err := readEntries[T](path)
	if err != nil {
		return err
	}
	if old.Build != h.Build {
		j.Warnings = append(j.Warnings, otherBuild(path, old.Build, h.Build))
	}
	j.Done, j.used, j.finished = c.trials, len(c.trials) > 0 || c.finished, c.finished
	return os.Truncate(path, c.size)
}

// Append records a finished trial.
func (j *Journal[T]) Append(trial T) error {
	j.used, j.finished = true, false
	if err := writeLine(j.file, entry[T]{Trial: &trial}); err != nil || time.Since(j.synced) < syncInterval {
		return err
	}
	j.synced = time.Now()
	return j.file.Sync()
}

// Finish records that the shard has no more trials.
func (j *Journal[T]) Finish() error {
	if j.finished {
		return nil
	}
	j.used, j.finished = true, true
	return cmp.Or(writeLine(j.file, entry[T]{Finished: true}), j.file.Sync())
}

// Close lets other runs open the journal. One with no trial is deleted, so that
// a run that failed at once does not hold the folder to its options.
func (j *Journal[T]) Close() {
	j.file.Close() // Finish has reported any failure to write
	if !j.used {
		os.Remove(j.file.Name())
	}
}

// writeLine appends a header or an entry in one write.
func writeLine[T any](file *os.File, value T) error {
	line, err := json.Marshal(value)
	if err == nil {
		_, err = file.Write(append(line, '\n'))
	}
	return err
}
