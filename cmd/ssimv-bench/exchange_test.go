package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// The tests in python/tests cover the calls. These cover the messages, with Go alone.

func message(t *testing.T, q request, arrays ...[]byte) []byte {
	t.Helper()
	body := slices.Concat(arrays...)
	q.Bytes, q.Fit.Settings = int64(len(body)), json.RawMessage("{}")
	line, err := json.Marshal(q)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(line, []byte("\n"), body)
}

// nextReply skips progress.
func nextReply(t *testing.T, in *bufio.Reader) (r reply, parts map[string][]byte) {
	t.Helper()
	line, err := in.ReadBytes('\n')
	if err != nil || json.Unmarshal(line, &r) != nil {
		t.Fatalf("reply %q: %v", line, err)
	}
	if r.Progress != nil {
		return nextReply(t, in)
	}
	parts = map[string][]byte{}
	for _, part := range r.Parts {
		parts[part.Name] = make([]byte, part.Bytes)
		if _, err := io.ReadFull(in, parts[part.Name]); err != nil {
			t.Fatal(err)
		}
	}
	return r, parts
}

func TestExchangeGoesOnAfterBadRequests(t *testing.T) {
	dense := []sentView{{Name: "v", Features: []string{"x"}, Width: 1}}
	stored := []sentView{{Name: "v", Width: 1, Sparse: true, Stored: 2}}
	x := bytesOf([]float64{1, 1.1, 1.2, 1.3, 5, 5.1, 5.2, 5.3})
	fit := request{Call: "fit", Rows: 8, Views: dense, Fit: fitRequest{Classes: []string{"low", "high"}}}
	grouped := fit
	grouped.Fit.Subjects, grouped.Fit.Batches = true, true
	eight := bytesOf([]int{0, -1, 0, -1, 1, -1, 1, -1})
	predict := request{Call: "predict", Rows: 2, Views: stored}
	values := bytesOf([]float64{5, math.NaN()})
	steps := []struct {
		message []byte
		fault   string
		labels  []int
	}{
		{message(t, request{Call: "predict", Rows: 8, Views: dense}, x), "no model", nil},
		{message(t, fit, x), "smaller than it says", nil},
		{message(t, grouped, x, eight, eight), "smaller than it says", nil},
		{message(t, fit, x, eight), "", []int{0, 0, 0, 0, 1, 1, 1, 1}},
		{message(t, request{Call: "predict", Rows: math.MaxInt32, Views: dense}, x), "smaller than it says", nil},
		{message(t, predict, bytesOf([]int{0, 1, 2, 0, 1}), values), "outside its shape", nil},
		{message(t, predict, bytesOf([]int{0, 1, 2, 0, 0}), values), "", []int{1, -1}},
		{message(t, request{Call: "dance"}, x), `no call "dance"`, nil},
	}
	var in, out bytes.Buffer
	for _, step := range steps {
		in.Write(step.message)
	}
	if err := (&exchange{out: &out}).serve(t.Context(), &in); err != nil {
		t.Fatal(err)
	}
	replies := bufio.NewReader(&out)
	for i, step := range steps {
		r, parts := nextReply(t, replies)
		if !strings.Contains(r.Error, step.fault) || !bytes.Equal(parts["labels"], bytesOf(step.labels)) {
			t.Errorf("request %d: error %q and labels %v; want %q and %v", i, r.Error, parts["labels"], step.fault, step.labels)
		}
	}
}

func TestExchangeEndsOnABrokenMessage(t *testing.T) {
	for _, in := range []string{"{", "not JSON\n", `{"call": "load", "bytes": 9}` + "\nshort"} {
		if (&exchange{out: io.Discard}).serve(t.Context(), strings.NewReader(in)) == nil {
			t.Errorf("%q gave no error", in)
		}
	}
}
