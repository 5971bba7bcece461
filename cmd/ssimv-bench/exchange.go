package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
)

// This file is the binary's end of the pipes of the Python package, whose end is
// python/src/ssimv/_worker.py. The two ship together, so the messages may change.
//
// A message is a line of JSON, then a body of arrays in the machine's byte order.
// A request gets any number of progress messages, then one reply.

const (
	// heartbeat is the time between progress messages. They also wake a caller that
	// cannot be interrupted while it reads, and reveal one that has died.
	heartbeat = 200 * time.Millisecond
	// After a request with a body or reply this large, memory goes back to the system.
	largeMessage = 4 << 20
)

// A request's body has Model bytes of a model file, the views, and in a fit the labels
// and any subjects and batches.
type request struct {
	Call  string `json:"call"`
	Bytes int64  `json:"bytes"`
	// Model is 0 to use the model of the last request.
	Model   int        `json:"model"`
	Rows    int        `json:"rows"`
	Views   []sentView `json:"views"`
	Threads int        `json:"threads"`

	Fit    fitRequest      `json:"fit"`
	Decide decisionRequest `json:"decide"`
	Limits explain.Limits  `json:"limits"`
	// RulesGiven makes the limit on rules hold for a compact model too.
	RulesGiven bool `json:"rules_given"`
	// Row and ID name the row to explain, which is the only one sent.
	Row int    `json:"row"`
	ID  string `json:"id"`
}

// A reply's body has its parts, one after another.
type reply struct {
	Error    string        `json:"error,omitempty"`
	Progress *progressNow  `json:"progress,omitempty"`
	Warnings []string      `json:"warnings,omitempty"`
	Model    *modelOutline `json:"model,omitempty"`
	Fit      *fitOutline   `json:"fit,omitempty"`
	Parts    []replyPart   `json:"parts,omitempty"`
}

type progressNow struct {
	Phase string  `json:"phase"`
	Done  float64 `json:"done"`
}

type replyPart struct {
	Name  string `json:"name"`
	Bytes int    `json:"bytes"`
	data  []byte
}

func (r *reply) add(name string, data []byte) {
	r.Parts = append(r.Parts, replyPart{name, len(data), data})
}

// An exchange answers requests one at a time.
type exchange struct {
	out      io.Writer
	model    *engine.Model
	progress atomic.Pointer[progressNow]
}

func newExchangeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "exchange",
		Short:   "Answer the Python package's requests, until standard input ends",
		Example: "  ssimv-bench exchange < requests > replies",
		Hidden:  true,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return (&exchange{out: cmd.OutOrStdout()}).serve(cmd.Context(), cmd.InOrStdin())
		},
	}
}

func (e *exchange) serve(ctx context.Context, stdin io.Reader) error {
	for in := bufio.NewReader(stdin); ; {
		line, err := in.ReadBytes('\n')
		if err == io.EOF && len(line) == 0 {
			return nil
		}
		var q request
		if err := cmp.Or(err, json.Unmarshal(line, &q)); err != nil {
			return fmt.Errorf("reading a request: %w", err)
		}
		written, err := e.answer(ctx, &q, &io.LimitedReader{R: in, N: q.Bytes})
		if err != nil {
			return err
		}
		if max(q.Bytes, written) >= largeMessage {
			debug.FreeOSMemory()
		}
	}
}

// answer returns the bytes in the body of its reply. An error ends the exchange;
// that of a call is only reported.
func (e *exchange) answer(ctx context.Context, q *request, body *io.LimitedReader) (written int64, err error) {
	var r reply
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stop := e.beat(cancel)
	if err := e.call(ctx, q, body, &r); err != nil {
		r = reply{Error: err.Error()}
	}
	stop()
	// The caller reads nothing until it has written everything.
	if _, err := io.Copy(io.Discard, body); err != nil || body.N > 0 {
		return 0, fmt.Errorf("reading a request: %w", cmp.Or(err, io.ErrUnexpectedEOF))
	}
	if err := cmp.Or(ctx.Err(), json.NewEncoder(e.out).Encode(r)); err != nil {
		return 0, err
	}
	for _, part := range r.Parts {
		if _, err := e.out.Write(part.data); err != nil {
			return 0, err
		}
		written += int64(part.Bytes)
	}
	return written, nil
}

// beat sends the latest progress until stop is called, and calls lost if it cannot.
func (e *exchange) beat(lost func()) (stop func()) {
	e.progress.Store(nil)
	var beating sync.WaitGroup
	stopped := make(chan struct{})
	beating.Go(func() {
		for tick := time.Tick(heartbeat); ; {
			select {
			case <-stopped:
				return
			case <-tick:
				if now := e.progress.Load(); now != nil && json.NewEncoder(e.out).Encode(reply{Progress: now}) != nil {
					lost()
				}
			}
		}
	})
	return func() {
		close(stopped)
		beating.Wait()
	}
}

// bytesOf returns the memory of values.
func bytesOf[T bool | int | float64](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(*new(T))))
}

// readArray reads n values, and takes no more memory than the body can fill.
func readArray[T int | float64](body *io.LimitedReader, n int) ([]T, error) {
	if n < 0 || int64(n) > body.N/int64(unsafe.Sizeof(*new(T))) {
		return nil, errShortBody
	}
	values := make([]T, n)
	_, err := io.ReadFull(body, bytesOf(values))
	return values, err
}
