package parquetfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file reads the folders in which Spark, Arrow, Dask, DuckDB and Polars save one table.

var (
	// partName matches the names that those tools give to parts, and to nothing else.
	partName = regexp.MustCompile(`^(part[-.]\d+([-.].*)?|[0-9a-f]{32}(-\d+)?)$`)
	// numberedName matches names that parts have, and that views could have too.
	numberedName = regexp.MustCompile(`^(data[-_]|part_)?\d+$`)
	// partition matches a folder whose rows all have one value in a column.
	partition = regexp.MustCompile(`^([^=]+)=(.*)$`)
)

// noValue names the folder of the rows that lack a value.
const noValue = "__HIVE_DEFAULT_PARTITION__"

// Parts is the format of a folder of Parquet files that are one table.
type Parts struct{}

func (Parts) Traits() format.Traits { return format.Traits{Holds: format.OneTable, Streams: true} }

func (p Parts) Recognises(_ context.Context, f *format.File) bool { return p.Members(f.Name()) != nil }

// Members returns the parts in order of name. In a folder that is itself named like
// a Parquet file, and below a folder named KEY=VALUE, every Parquet file is one.
func (Parts) Members(dir string) []string {
	if members := listParts(dir, stemOf(dir) != "", partName, 0); members != nil {
		return members
	}
	if members := listParts(dir, false, numberedName, 0); len(members) > 1 && haveOneSchema(members) {
		return members
	}
	return nil
}

// stemOf returns the name of a Parquet file without its ending, or "" for any other name.
func stemOf(path string) string {
	name := strings.ToLower(filepath.Base(path))
	if ending := filepath.Ext(name); slices.Contains(Format{}.Traits().Endings, ending) {
		return strings.TrimSuffix(name, ending)
	}
	return ""
}

// listParts returns the Parquet files in dir, all or those with certain names, and those of its partitions.
func listParts(dir string, all bool, names *regexp.Regexp, depth int) (paths []string) {
	entries, _ := os.ReadDir(dir) // what is no folder has no parts
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return cmp.Compare(padded(a.Name()), padded(b.Name())) })
	for _, e := range entries {
		path, stem := filepath.Join(dir, e.Name()), stemOf(e.Name())
		info, err := os.Stat(path)
		switch {
		case err != nil:
		case info.IsDir() && partition.MatchString(e.Name()) && depth < limit.Nesting:
			paths = append(paths, listParts(path, true, names, depth+1)...)
		case strings.HasPrefix(e.Name(), ".") || strings.HasPrefix(e.Name(), "_"): // checksums and summaries
		case info.Mode().IsRegular() && stem != "" && (all || names.MatchString(stem)):
			paths = append(paths, path)
		}
	}
	return paths
}

var digits = regexp.MustCompile(`\d+`)

// padded makes part-2 sort before part-10.
func padded(name string) string {
	return digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%020s", number) })
}

// haveOneSchema reports whether files have the same columns. A fault in one is reported when it is read.
func haveOneSchema(paths []string) bool {
	first := namesIn(paths[0])
	return first != nil && !slices.ContainsFunc(paths[1:], func(path string) bool { return !slices.Equal(namesIn(path), first) })
}

func namesIn(path string) []string {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	size, _ := f.Seek(0, io.SeekEnd) // no size is no Parquet file
	p, err := openPart(f, size)
	if err != nil {
		return nil
	}
	return p.names()
}

func (Parts) Read(_ context.Context, dir *format.File) (format.Contents, error) {
	var parts []*part
	var size int64
	paths, regrouped := Parts{}.Members(dir.Name()), false
	for _, path := range paths {
		f, err := dir.Open(path)
		if err != nil {
			return format.Contents{}, err
		}
		inside, _ := filepath.Rel(dir.Name(), path) // it was joined to the folder
		p, err := openPart(f, f.Budget.FileSize)
		if err != nil {
			return format.Contents{}, fmt.Errorf("%s: %w", inside, err)
		}
		p.addPartitions(inside)
		parts, size, regrouped = append(parts, p), size+f.Budget.FileSize, regrouped || filepath.Dir(inside) != "."
		if err := p.matchColumns(parts[0]); err != nil {
			return format.Contents{}, fmt.Errorf("%s and %s are named as parts of one table, but %w; if they are views, name each with --view", paths[0], path, err)
		}
	}
	if len(parts) == 0 {
		return format.Contents{}, errors.New("it changed while it was being read")
	}
	t, err := render(parts, size)
	if err != nil {
		return format.Contents{}, err
	}
	if t.Regrouped = regrouped; len(parts) > 1 && !regrouped {
		t.Notes = append(t.Notes, fmt.Sprintf("its %d Parquet parts were read as one table, in order of name; if they are views, name each with --view", len(parts)))
	}
	return format.Contents{Table: t}, nil
}

// addPartitions adds a column for each folder named KEY=VALUE on the path to a part, unless the part has it.
func (p *part) addPartitions(path string) {
	unescape := func(text string) string {
		plain, err := url.PathUnescape(text)
		if err != nil {
			return text
		}
		return plain
	}
	for folder := range strings.SplitSeq(filepath.Dir(path), string(filepath.Separator)) {
		m := partition.FindStringSubmatch(folder)
		if m == nil || slices.Contains(p.names(), unescape(m[1])) {
			continue
		}
		cell := table.AppendCell(nil, []byte(unescape(m[2])))
		if m[2] == noValue {
			cell = []byte(null)
		}
		name := unescape(m[1])
		p.columns = append(p.columns, column{name: name, categorical: p.pandas.categoricals()[name], derive: func(line []byte, _ int64) []byte { return append(line, cell...) }})
	}
}

// matchColumns puts the columns of p in the order of those of first.
func (p *part) matchColumns(first *part) error {
	if slices.Equal(p.names(), first.names()) {
		return nil
	}
	own := map[string]column{}
	for _, c := range p.columns {
		own[c.name] = c
	}
	var ordered []column
	for _, wanted := range first.columns {
		if c, ok := own[wanted.name]; ok {
			ordered = append(ordered, c)
			delete(own, wanted.name)
		}
	}
	if len(ordered) != len(first.columns) || len(ordered) != len(p.columns) {
		return fmt.Errorf("one has the columns %s and the other %s", message.Quoted(first.names()), message.Quoted(p.names()))
	}
	p.columns = ordered
	return nil
}
