package tune

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/internal/viewrows"
)

// foldCount is the number of folds: one to screen changes, three to judge them.
const foldCount = 4

// A judge scores settings on the folds of one data set.
type judge struct {
	ctx     context.Context
	views   []mat.Matrix
	labels  []int
	options engine.Options // with resolved settings
	groups  []int          // each row's subject or batch; nil if every row stands alone
	folds   [][]int        // the rows that each fold hides; nil if there are too few
	// problem is prepared as the starting settings say, and other in the last other way.
	problem, other *engine.Problem
	otherWay       preparation

	// The current trial takes the progress between from and to.
	from, to float64
	fits     int
}

func newJudge(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (j *judge, err error) {
	if options.Settings, err = options.Resolve(); err != nil {
		return nil, err
	}
	if err := engine.Check(views, labels, options); err != nil {
		return nil, err
	}
	j = &judge{ctx: ctx, views: views, labels: labels, options: options, groups: holdout.Told(labels, options.Subjects, options.Batches)}
	j.deal()
	return j, nil
}

// deal deals the labelled rows into folds, if there are enough for that.
func (j *judge) deal() {
	classes, hasView := make([][]int, slices.Max(j.labels)+1), j.withViews()
	for i, label := range j.labels {
		if label != engine.NoLabel && hasView[i] {
			classes[label] = append(classes[label], i)
		}
	}
	random := rand.New(rand.NewPCG(j.options.Seed, 0))
	var folds [][]int
	if j.groups != nil {
		folds = j.dealGroups(slices.Concat(classes...), random)
	} else {
		folds = dealRows(classes, random)
	}
	dealt := 0
	for _, rows := range folds {
		if len(rows) == 0 {
			return
		}
		slices.Sort(rows)
		dealt += len(rows)
	}
	if dealt >= 2*foldCount {
		j.folds = folds
	}
}

// dealRows deals the rows of each class in turn. A class with one label stays out of
// the folds, since hiding it would remove the class.
func dealRows(classes [][]int, random *rand.Rand) [][]int {
	folds, dealt := make([][]int, foldCount), 0
	for _, rows := range classes {
		if len(rows) < 2 {
			continue
		}
		for _, at := range random.Perm(len(rows)) {
			folds[dealt%foldCount] = append(folds[dealt%foldCount], rows[at])
			dealt++
		}
	}
	return folds
}

// withViews reports for each row whether it has any view.
func (j *judge) withViews() []bool {
	some := make([]bool, len(j.labels))
	for _, x := range j.views {
		for i, has := range viewrows.Present(x) {
			some[i] = some[i] || has
		}
	}
	return some
}

// made reports whether the record of trial 0 has this judge's folds.
func (j *judge) made(start Trial) bool {
	return slices.EqualFunc(start.Folds, j.folds, func(f Fold, rows []int) bool { return f.Rows == len(rows) && len(f.Bases) > 0 })
}

// A preparation is what a search may change of the settings that [engine.Prepare] fixes.
type preparation struct {
	scaling, log, words string
	neighbours          int
}

func preparationOf(s engine.Settings) preparation {
	return preparation{s.Scaling, s.Transforms.Log, s.Transforms.Words, s.Neighbours}
}

// prepared returns the problem for some settings, and prepares it on first use.
func (j *judge) prepared(settings engine.Settings) (p *engine.Problem, err error) {
	kept := &j.problem
	if way := preparationOf(settings); way != preparationOf(j.options.Settings) {
		if kept = &j.other; way != j.otherWay {
			j.other, j.otherWay = nil, way
		}
	}
	if *kept == nil {
		options := j.options
		options.Settings, options.Progress = settings, nil
		*kept, err = engine.Prepare(j.ctx, j.views, options)
	}
	return *kept, err
}

// score fits with a fold's labels hidden, and counts the mistakes on them.
func (j *judge) score(fold int, settings engine.Settings) (Fold, error) {
	if j.options.Progress != nil {
		share := float64(j.fits) / float64(j.fits+foldCount) // the number of fits to come is not known
		j.options.Progress(engine.Progress{Phase: "tuning", Done: j.from + share*(j.to-j.from)})
	}
	j.fits++
	problem, err := j.prepared(settings)
	if err != nil {
		return Fold{}, err
	}
	rows, known := j.folds[fold], slices.Clone(j.labels)
	for _, i := range rows {
		known[i] = engine.NoLabel
	}
	result, err := problem.Fit(j.ctx, known, settings)
	if err != nil {
		return Fold{}, err
	}
	f := Fold{Rows: len(rows), Bases: result.Settings.Bases}
	for _, t := range result.Model.Transforms() {
		f.Logged, f.Words = f.Logged || t.Logged > 0, f.Words || t.Words
	}
	for _, i := range rows {
		if result.Labels[i] != j.labels[i] {
			f.Wrong = append(f.Wrong, i)
		}
	}
	f.Groups = j.tally(rows, f.Wrong)
	return f, nil
}
