package journal

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func header(t testing.TB, shard Shard, seed int) Header {
	t.Helper()
	h, err := NewHeader("eval", shard, "build 1", map[string]int{"seed": seed, "repeats": 3})
	check(t, err)
	return h
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q", err, part)
		}
	}
}

// record brings a journal up to the given trials, and returns its text.
func record(t testing.TB, dir string, h Header, finish bool, trials ...int) []byte {
	t.Helper()
	j, err := Open[int](dir, h)
	check(t, err)
	defer j.Close()
	if !slices.Equal(j.Done, trials[:len(j.Done)]) {
		t.Fatalf("resumed with %v", j.Done)
	}
	for _, trial := range trials[len(j.Done):] {
		check(t, j.Append(trial))
	}
	if finish {
		check(t, j.Finish())
	}
	text, err := os.ReadFile(filepath.Join(dir, h.Shard.FileName()))
	check(t, err)
	return text
}

func TestResumesFromEveryCut(t *testing.T) {
	dir, h := t.TempDir(), header(t, Whole, 0)
	whole, path := record(t, dir, h, true, 0, 11, 222), filepath.Join(dir, Whole.FileName())
	for cut := range len(whole) + 1 {
		check(t, os.WriteFile(path, whole[:cut], 0o666))
		j, err := Open[int](dir, h)
		check(t, err)
		if want := min(max(bytes.Count(whole[:cut], []byte("\n"))-1, 0), 3); len(j.Done) != want {
			t.Fatalf("cut at %d: resumed with %v, want %d trials", cut, j.Done, want)
		}
		j.Close()
		if got := record(t, dir, h, true, 0, 11, 222); !bytes.Equal(got, whole) {
			t.Fatalf("cut at %d: got\n%s", cut, got)
		}
	}
}

func TestRefusesAndKeepsOtherFiles(t *testing.T) {
	h := header(t, Shard{1, 2}, 0)
	good := string(record(t, t.TempDir(), h, true, 1, 2))
	for want, text := range map[string]string{
		"differs in: seed":             strings.Replace(good, `"seed":0`, `"seed":1`, 1),
		"differs in: command":          strings.Replace(good, "eval", "tune", 1),
		"differs in: number of shards": strings.Replace(good, `"count":2`, `"count":3`, 1),
		"holds shard 2/2":              strings.Replace(good, `"index":1`, `"index":2`, 1),
		"newer version":                strings.Replace(good, `"journal":1`, `"journal":2`, 1),
		"line 2 is damaged":            strings.Replace(good, `"trial":1}`, `"trial":`, 1),
		"does not start as a journal":  "my notes",
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, h.Shard.FileName())
		check(t, os.WriteFile(path, []byte(text), 0o666))
		_, err := Open[int](dir, h)
		wantError(t, err, want)
		if after, _ := os.ReadFile(path); string(after) != text {
			t.Errorf("%s: the file changed", want)
		}
	}
}

func TestRefusesAnotherStudysFolder(t *testing.T) {
	dir := t.TempDir()
	record(t, dir, header(t, Shard{1, 2}, 0), false, 1)
	_, err := Open[int](dir, header(t, Shard{2, 2}, 1))
	wantError(t, err, "journal-1-of-2.jsonl", "seed")
}

func TestOneRunAtATime(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("journals are not locked here")
	}
	dir, h := t.TempDir(), header(t, Whole, 0)
	first, err := Open[int](dir, h)
	check(t, err)
	_, err = Open[int](dir, h)
	wantError(t, err, "another run")
	first.Close()
	record(t, dir, header(t, Whole, 1), true, 1) // the first had no trial, so it left no claim
}

func merged(paths ...string) ([]int, error) {
	g, err := Find(paths...)
	if err != nil {
		return nil, err
	}
	return Trials[int](g)
}

func TestMergeNamesEveryBadShard(t *testing.T) {
	dir, odd := t.TempDir(), t.TempDir()
	_, err := merged(dir)
	wantError(t, err, "no journal")
	record(t, odd, header(t, Shard{1, 7}, 9), true, 1)
	record(t, dir, header(t, Shard{2, 7}, 0), true, 2)
	record(t, dir, header(t, Shard{3, 7}, 0), false, 3)
	record(t, dir, header(t, Shard{7, 7}, 0), true)
	_, err = merged(odd, dir)
	wantError(t, err, "shard 1/7 in "+odd, "differs in: seed", "shard 3/7 is unfinished", "shards 1,4-6 of 7 are missing")
}

func TestMergeTakesOneFinishedCopy(t *testing.T) {
	stale, dir, other := t.TempDir(), t.TempDir(), header(t, Shard{2, 2}, 0)
	other.Build = "build 2"
	record(t, stale, header(t, Shard{1, 2}, 0), false, 1)
	record(t, dir, header(t, Shard{1, 2}, 0), true, 1, 3)
	record(t, dir, other, true, 2)
	if got, err := merged(stale, dir, filepath.Join(dir, other.Shard.FileName())); err != nil || !slices.Equal(got, []int{1, 3, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
	if g, _ := Find(dir); len(g.Warnings) != 1 || !strings.Contains(g.Warnings[0], "build 2") {
		t.Errorf("warnings %q", g.Warnings)
	}
}

func TestMergeTakesAnEditedJournal(t *testing.T) {
	dir := t.TempDir()
	text := bytes.ReplaceAll(record(t, dir, header(t, Whole, 0), true, 1, 2), []byte("\n"), []byte("\r\n\r\n"))
	check(t, os.WriteFile(filepath.Join(dir, Whole.FileName()), text, 0o666))
	if got, err := merged(dir); err != nil || !slices.Equal(got, []int{1, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestShardFlag(t *testing.T) {
	var s Shard
	for _, bad := range []string{"", "3", "0/4", "5/4", "-1/4", "1/0", "a/b", "1/2/3", "1/99999999999999999999"} {
		wantError(t, s.Set(bad), "from 1 to N")
	}
	if err := s.Set("4/4"); err != nil || s != (Shard{4, 4}) {
		t.Errorf("got %v, %v", s, err)
	}
}

func TestDigest(t *testing.T) {
	digest := func(rows int, last float64, labels ...int) string {
		return Digest([]mat.Matrix{mat.NewDense(rows, 4/rows, []float64{1, 2, 3, last})}, labels)
	}
	all := []string{digest(2, 4, 0, 1), digest(2, 5, 0, 1), digest(2, 4, 1, 0), digest(1, 4, 0, 1), digest(2, math.NaN(), 0, 1)}
	if slices.Sort(all); len(slices.Compact(all)) != 5 || digest(2, math.NaN()) != digest(2, math.Copysign(math.NaN(), -1)) {
		t.Error("digests do not follow the numbers")
	}
}

func FuzzMerge(f *testing.F) {
	f.Add(record(f, f.TempDir(), header(f, Whole, 0), true, 1, 2))
	path := filepath.Join(f.TempDir(), Whole.FileName())
	f.Fuzz(func(t *testing.T, text []byte) {
		check(t, os.WriteFile(path, text, 0o666))
		if trials, err := merged(path); err == nil && len(trials) >= bytes.Count(text, []byte("\n")) {
			t.Errorf("%d trials in %q", len(trials), text)
		}
	})
}
