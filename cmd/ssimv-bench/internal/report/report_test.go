package report

import (
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// newData returns rows in which every other one of each class has a label, and
// every fourth lacks the last of several views.
func newData(rows, classes int, widths ...int) *dataset.Data {
	random, d := rand.New(rand.NewPCG(1, 2)), &dataset.Data{Labels: make([]int, rows)}
	for c := range classes {
		d.Classes = append(d.Classes, fmt.Sprint("class", c))
	}
	for i := range d.Labels {
		if d.Labels[i] = i % classes; i/classes%2 == 1 {
			d.Labels[i] = engine.NoLabel
		}
	}
	for v, width := range widths {
		view := dataset.View{Name: fmt.Sprint("view", v), X: mat.NewDense(rows, width, nil)}
		for j := range width {
			view.Features = append(view.Features, fmt.Sprint("f", j))
		}
		view.X.Apply(func(i, j int, _ float64) float64 {
			if v > 0 && v == len(widths)-1 && i%4 == 3 {
				return math.NaN()
			}
			return float64((i+j)%classes) + random.NormFloat64()
		}, view.X)
		d.Views = append(d.Views, view)
	}
	return d
}

func fit(t testing.TB, d *dataset.Data, settings engine.Settings) *engine.Result {
	t.Helper()
	options := engine.Options{Settings: settings, Names: engine.Names{Classes: d.Classes}}
	var views []mat.Matrix
	for _, v := range d.Views {
		views = append(views, v.X)
		options.Names.Views, options.Names.Features = append(options.Names.Views, v.Name), append(options.Names.Features, v.Features)
	}
	result, err := engine.Fit(t.Context(), views, d.Labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// render returns the page, and the text that it shows.
func render(t *testing.T, d *dataset.Data, result *engine.Result) (markup, text string) {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, d, result); err != nil {
		t.Fatal(err)
	}
	markup = page.String()
	// html/template writes ZgotmplZ for a value that it refuses.
	if bad := regexp.MustCompile(`NaN|Inf|ZgotmplZ|%!|<script|<img|<link|src=|url\(|https?:|\x1b`).FindString(markup); bad != "" {
		t.Errorf("the page has %q", bad)
	}
	return markup, html.UnescapeString(strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(markup, " ")), " "))
}

func mustHave(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%.3000s", part, text[max(0, strings.Index(text, "Fit report")):])
		}
	}
}

func TestPageDescribesTheFit(t *testing.T) {
	d := newData(200, 2, 3, 2)
	result := fit(t, d, engine.Settings{Rules: 4, Joined: "on"})
	d.Warnings, result.Warnings = []string{"a doubt about a file"}, []string{"a doubt about the fit"}
	result.Searches = []engine.Search{{Graph: "view view0", Recall: 0.97}}
	markup, text := render(t, d, result)
	mustHave(t, text, "Rows 200 Labelled 100 Classes 2 Views 2 Incomplete rows 25%", "Present 75% 25% view0 3 100% view1 2 75%",
		"a doubt about a file a doubt about the fit", "View weights", "Confidence calibrated", "over 100 predicted rows", "Least certain rows",
		fmt.Sprintf("Runner-up Lacks %d class", result.LabelNext[0]), "all views joined weight", "f0 of view1", "is Little High", "THEN output for class",
		"Convergence", "Time per phase "+result.Phases[0].Name, "view view0 0.97")
	if sets, missing := strings.Count(markup, `class="set `), strings.Count(markup, `"missing"`); sets != 4*(3+2+3) || missing != 1 {
		t.Errorf("there are %d membership functions and %d hollow dots", sets, missing)
	}
}

func TestLeastCertainRows(t *testing.T) {
	d := newData(200, 2, 3)
	result := fit(t, d, engine.Settings{})
	var want []int
	for i, label := range d.Labels {
		if result.Confidence[i] = float64(200-i) / 200; label == engine.NoLabel {
			want = slices.Insert(want, 0, i)
		}
	}
	for at, row := range takeCensus(d, result, d.Classes).Lists[0].Rows {
		if row.Row != want[at] || row.Class == row.RunnerUp {
			t.Errorf("place %d has %+v; want row %d", at, row, want[at])
		}
	}
}

func TestNamesStayText(t *testing.T) {
	d := newData(24, 4, 2, 2)
	d.Classes = []string{"<script>", "=1+1", "-1", "\x1b[2J\xff"}
	d.Views[0].Name, d.Views[0].Features = "</style><img>", []string{`"><script>`, "a\u202eb"}
	d.IDName, d.IDs, d.Warnings = "<link>", slices.Repeat([]string{"{{.}}&amp;"}, 24), []string{"<script>\x1b"}
	_, text := render(t, d, fit(t, d, engine.Settings{}))
	mustHave(t, text, " <script> ", " =1+1 ", " -1 ", `\x1b[2J\xff`, "</style><img>", `"><script> is`, `a\u202eb`, "<link>", "{{.}}&amp;", "uncalibrated")
}

func TestPagesOfAwkwardFits(t *testing.T) {
	scaled := func(by float64) func(*dataset.Data) {
		return func(d *dataset.Data) { d.Views[0].X.Scale(by, d.Views[0].X) }
	}
	for want, change := range map[string]func(d *dataset.Data){
		"the row has this view": scaled(0),
		"e+306":                 scaled(2e307),
		"e-20":                  scaled(1e-200),
		"No row needed": func(d *dataset.Data) {
			for i := range d.Labels {
				d.Labels[i] = i % 2
			}
		},
		"no view at all": func(d *dataset.Data) { d.Views[0].X.SetRow(3, []float64{math.NaN(), math.NaN()}) },
	} {
		d := newData(40, 2, 2, 1)
		change(d)
		_, text := render(t, d, fit(t, d, engine.Settings{Iterations: 1}))
		mustHave(t, text, want)
	}
}

func TestPageStaysSmall(t *testing.T) {
	const most = 300 << 10
	for want, c := range map[string]struct {
		data  *dataset.Data
		rules int
	}{
		"88 more classes":       {newData(400, 100, 3), 4},
		"30 more rule bases":    {newData(60, 2, slices.Repeat([]int{5}, 46)...), 8},
		"250 more rules":        {newData(300, 3, 2), 256},
		"3,996 more conditions": {newData(20, 2, 4000), 2},
	} {
		markup, text := render(t, c.data, fit(t, c.data, engine.Settings{Rules: c.rules, Joined: "off", Iterations: 1}))
		if mustHave(t, text, want); len(markup) > most {
			t.Errorf("with %s, the page has %d bytes", want, len(markup))
		}
	}
}

func TestWriteReturnsErrors(t *testing.T) {
	d := newData(20, 2, 2)
	result := fit(t, d, engine.Settings{})
	r, w := io.Pipe()
	r.Close()
	for _, err := range []error{Write(w, d, result), WriteRules(w, result.Model.Describe(), Limits{})} {
		if !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v", err)
		}
	}
	if Write(io.Discard, newData(21, 2, 2), result) == nil {
		t.Error("other data is accepted")
	}
}

func TestCurvesFollowTheirSets(t *testing.T) {
	// One sigma from the centre, membership is 0.607: 157 of 400 from the top.
	mustHave(t, gaussian(engine.Condition{Centre: 20, Sigma: 10}, interval{10, 50}, interval{0, 1}), "M0 157L", "L100 0L", "L200 157L")
	for sigma, want := range map[float64]float64{10: 0, 100: 0.95} {
		across, up := membershipAxes([]engine.Condition{{Centre: 20, Sigma: sigma}}, []float64{30, 50})
		if across != (interval{20, 50}) || math.Abs(up.low-want) > 1e-12 {
			t.Errorf("sigma %v gets the axes %v and %v", sigma, across, up)
		}
	}
	picked := thinHistory(make([]engine.Iteration, 1000))
	if len(picked) != pageIterations || picked[0].Number != 1 || picked[pageIterations-1].Number != 1000 {
		t.Errorf("got %v", picked)
	}
}

// BenchmarkWrite repeats a small fit's rows to make a million.
func BenchmarkWrite(b *testing.B) {
	const few, rows = 1000, 1_000_000
	result, d := fit(b, newData(few, 4, 8, 8, 8), engine.Settings{}), newData(rows, 4, 8, 8, 8)
	result.Labels, result.Confidence = slices.Repeat(result.Labels, rows/few), slices.Repeat(result.Confidence, rows/few)
	result.Scores = mat.NewDense(rows, 4, slices.Repeat(result.Scores.RawMatrix().Data, rows/few))
	for b.Loop() {
		var page strings.Builder
		if err := Write(&page, d, result); err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(page.Len()), "B/page")
	}
}
