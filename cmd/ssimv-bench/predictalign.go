package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// This file gathers the rows from which predict --align measures each batch's effect.

// The sample of a batch has about alignCells cells, within these limits on its rows.
const (
	alignCells                     = 1 << 19
	fewestAlignRows, mostAlignRows = 256, 4096
)

// batchNumbers numbers the values of the column of batches.
type batchNumbers map[string]int

// of returns the number of each name, which is -1 for an empty one, or nil if names is nil.
func (numbers batchNumbers) of(names []string) (batches []int) {
	for _, name := range names {
		number, known := numbers[name]
		if name == "" {
			number = -1
		} else if !known {
			number = len(numbers)
			numbers[strings.Clone(name)] = number
		}
		batches = append(batches, number)
	}
	return batches
}

// A batchSample keeps a random sample of the rows of each batch, as they stream by.
type batchSample struct {
	model   *engine.Model
	numbers batchNumbers
	random  *rand.Rand

	views   []engine.View // without their values
	parts   []int         // the place of each among the parts of a predictBatch
	widths  []int
	width   int // of all together
	batches []reservoir
}

// A reservoir is a sample of the rows seen so far, each with the views side by side.
type reservoir struct {
	rows [][]float64
	seen int
}

func newBatchSample(model *engine.Model) *batchSample {
	return &batchSample{model: model, numbers: batchNumbers{}, random: rand.New(rand.NewPCG(0, 0))}
}

// begin chooses the views to keep. One that the model holds sparse cannot be aligned.
func (s *batchSample) begin(b predictBatch) {
	names, transforms := s.model.Names().Views, s.model.Transforms()
	for k, view := range b.views {
		if !transforms[slices.Index(names, view.Name)].Sparse {
			view.X = nil
			s.views, s.parts, s.widths = append(s.views, view), append(s.parts, k), append(s.widths, len(b.parts[k].Features))
			s.width += len(b.parts[k].Features)
		}
	}
}

func (s *batchSample) add(b predictBatch) {
	if b.first == 0 {
		s.begin(b)
	}
	numbers, scratch := s.numbers.of(b.Batches), make([]float64, s.width)
	if numbers == nil {
		numbers = make([]int, b.Rows())
	}
	size := min(max(alignCells/max(s.width, 1), fewestAlignRows), mostAlignRows)
	for i, number := range numbers {
		if number < 0 {
			continue
		}
		if number == len(s.batches) {
			s.batches = append(s.batches, reservoir{})
		}
		r := &s.batches[number]
		place := r.seen
		if r.seen++; place < size {
			r.rows = append(r.rows, make([]float64, 0, s.width))
		} else if place = s.random.IntN(r.seen); place >= size {
			continue
		}
		r.rows[place] = r.rows[place][:0]
		for v, k := range s.parts {
			r.rows[place] = append(r.rows[place], b.parts[k].Row(i, scratch[:s.widths[v]])...)
		}
	}
}

// align returns the alignment of the sampled batches.
func (s *batchSample) align(ctx context.Context, threads int) (*engine.Alignment, error) {
	var values []float64
	var numbers []int
	for number, r := range s.batches {
		values = append(values, slices.Concat(r.rows...)...)
		numbers = append(numbers, slices.Repeat([]int{number}, len(r.rows))...)
	}
	if len(values) == 0 {
		return nil, errors.New("there is nothing to align: no row has a batch, or the data has only views that the model holds sparse")
	}
	all, column := mat.NewDense(len(numbers), s.width, values), 0
	for v, width := range s.widths {
		s.views[v].X = all.Slice(0, len(numbers), column, column+width)
		column += width
	}
	return s.model.Align(ctx, s.views, numbers, threads)
}
