package bench_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

// grouped returns 240 rows of 60 subjects in 10 batches. A subject has one of three
// classes, and a batch has them all.
func grouped() bench.Data {
	d := bench.Data{Views: []*mat.Dense{mat.NewDense(240, 2, nil)}}
	for i := range 240 {
		d.Labels, d.Subjects, d.Batches = append(d.Labels, i/4%3), append(d.Subjects, i/4), append(d.Batches, i/24)
		d.Views[0].SetRow(i, []float64{float64(10*d.Labels[i] + i%5), float64(i % 7)})
	}
	return d
}

// labelledGroups counts the groups that have labels, and checks that those are whole.
func labelledGroups(t *testing.T, s *bench.Split, groups []int) (count int) {
	t.Helper()
	for i, label := range s.Labels {
		first := slices.Index(groups, groups[i])
		if (label == engine.NoLabel) != (s.Labels[first] == engine.NoLabel) {
			t.Fatalf("group %d is labelled in part", groups[i])
		}
		if i == first && label != engine.NoLabel {
			count++
		}
	}
	return count
}

func TestLabelsAreDrawnByWholeGroups(t *testing.T) {
	both, bySubject := grouped(), grouped()
	bySubject.Batches = nil
	for _, c := range []struct {
		bench.Condition
		subjects, batches int
	}{
		{bench.Condition{Labelled: 0.3}, 18, 3},
		{bench.Condition{Labelled: 0.001}, 3, 1},
		{bench.Condition{Labelled: 0.2, Draw: bench.Random}, 12, 2},
		{bench.Condition{Labelled: 4, Draw: bench.PerClass}, 12, 4},
	} {
		s := hide(t, bySubject, c.Condition, 5)
		if got := labelledGroups(t, s, bySubject.Subjects); got != c.subjects || s.Hidden() != 240-4*got {
			t.Errorf("%+v labels %d subjects, and scores %d rows", c.Condition, got, s.Hidden())
		}
		if got := labelledGroups(t, hide(t, both, c.Condition, 5), both.Batches); got != c.batches {
			t.Errorf("%+v labels %d batches", c.Condition, got)
		}
	}
	few, more := hide(t, bySubject, bench.Condition{Labelled: 0.1}, 1), hide(t, bySubject, bench.Condition{Labelled: 0.4}, 1)
	for i, label := range few.Labels {
		if label != engine.NoLabel && more.Labels[i] != label {
			t.Fatalf("a higher rate took the label of row %d", i)
		}
	}
	if slices.Equal(few.Labels, hide(t, bySubject, bench.Condition{Labelled: 0.1}, 2).Labels) {
		t.Error("another seed labels the same subjects")
	}
}

func TestGroupsThatCannotBeDrawnAreRefused(t *testing.T) {
	confounded, short := grouped(), grouped()
	confounded.Batches, short.Subjects = confounded.Labels, short.Subjects[1:]
	for want, d := range map[string]bench.Data{"no row is left to score": confounded, "239 subjects": short} {
		if _, err := d.Hide(bench.Condition{Labelled: 0.3}, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestMethodsAreToldOfTheSplitsGroups(t *testing.T) {
	s, stale := hide(t, grouped(), bench.Condition{Labelled: 0.5}, 0), engine.Options{Subjects: []int{0}}
	if trial, err := s.Run(t.Context(), "ssimv", stale, 0); err != nil || trial.Accuracy < 0.9 {
		t.Errorf("the trial is %+v, and the error %v", trial, err)
	}
	if d, err := s.Diagnose(t.Context(), stale); err != nil || d.HeldOut < 0.9 {
		t.Errorf("the diagnosis is %+v, and the error %v", d, err)
	}
}
