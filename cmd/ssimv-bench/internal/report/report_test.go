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
func render(t *testing.T, d *dataset.Data, result *engine.Result, remarks ...string) (markup, text string) {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, d, result, remarks...); err != nil {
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
	result.Estimate = &engine.Estimate{
		Rows: 100, Accuracy: engine.Proportion{Value: 0.85, Low: 0.77, High: 0.91}, LargestClass: 0.5, WithoutView: []float64{0.61, 0.79},
		Recall: []engine.Proportion{{Value: 0.9, Low: 0.79, High: 0.96}, {Value: 0.8}}, Confusion: [][]int{{45, 5}, {10, 40}},
	}
	result.Doubts, result.Far[2] = []engine.Doubt{{Row: 4, Predicted: 1, Margin: 0.7}}, true
	markup, text := render(t, d, result)
	parts := []string{
		"200 rows, of which 100 are labelled, in 2 classes and 2 views. 25% of the rows lack a view.",
		"Estimated accuracy 0.850 95% interval 0.770 to 0.910", "largest class gives 0.500", "class0 0.90 0.79–0.96 45 5 50", " 10 40 50 ",
		"a doubt about a file a doubt about the fit", "all views joined weight", "THEN class",
		fmt.Sprintf("Runner-up Lacks %d class", result.LabelNext[0]), "Margin 4 class0 class1 0.70", "Far rows", "Confidence calibrated The 100 predicted rows",
		"Without Present 75% 25% view0 3 0.610 100% view1 2 0.790 75%", result.Model.Transforms()[0].Summary,
		"Time per phase " + result.Phases[0].Name, "view view0 0.97",
	}
	mustHave(t, text, parts...)
	if !slices.IsSortedFunc(parts, func(a, b string) int { return strings.Index(text, a) - strings.Index(text, b) }) {
		t.Errorf("the parts are out of order in:\n%s", text)
	}
	if sets, missing := strings.Count(markup, `class="set `), strings.Count(markup, `"missing"`); sets != 4*(3+2+3) || missing != 1 {
		t.Errorf("there are %d membership functions and %d hollow dots", sets, missing)
	}
}

func TestPageLeavesOutWhatIsEmpty(t *testing.T) {
	d := newData(40, 2, 2)
	for i := range d.Labels {
		d.Labels[i] = i % 2
	}
	result := fit(t, d, engine.Settings{})
	result.Estimate, result.Doubts, result.Warnings = nil, nil, nil
	_, text := render(t, d, result)
	mustHave(t, text, "there is no estimate")
	for _, part := range []string{"Recall", "Warnings", "Rows to", "Confidence", "Predicted", "Present", "lack a view"} {
		if strings.Contains(text, part) {
			t.Errorf("the page has %q", part)
		}
	}
}

func TestPageOfACompactModel(t *testing.T) {
	d := newData(200, 2, 3, 2)
	result := fit(t, d, engine.Settings{})
	c, err := engine.Compact(t.Context(), []mat.Matrix{d.Views[0].X, d.Views[1].X}, d.Labels, result, engine.CompactOptions{})
	if err != nil {
		t.Fatal(err)
	}
	result.Model = c.Model
	markup, text := render(t, d, result, "It gives up little.")
	mustHave(t, text, "It gives up little.", "Low up to ", " if missing", "Covers ")
	if strings.Count(markup, "<article>") != c.Rules || strings.Contains(text, "more condition") || !strings.Contains(markup, `class="set low" d="M0 0L`) {
		t.Errorf("the page does not have the %d rules whole, and their sets:\n%s", c.Rules, text)
	}
}

func TestNamesStayText(t *testing.T) {
	d := newData(24, 4, 2, 2)
	d.Classes = []string{"<script>", "=1+1", "-1", "\x1b[2J\xff"}
	d.Views[0].Name, d.Views[0].Features = "</style><img>", []string{`"><script>`, "a\u202eb"}
	d.IDName, d.IDs, d.Warnings = "<link>", slices.Repeat([]string{"{{.}}&amp;"}, 24), []string{"<script>\x1b"}
	_, text := render(t, d, fit(t, d, engine.Settings{}))
	mustHave(t, text, " <script> ", " =1+1 ", " -1 ", `\x1b[2J\xff`, "</style><img>", `"><script> is`, `a\u202eb`, "<link>", "{{.}}&amp;")
}

func TestPagesOfAwkwardFits(t *testing.T) {
	scaled := func(by float64) func(*dataset.Data) {
		return func(d *dataset.Data) { d.Views[0].X.Scale(by, d.Views[0].X) }
	}
	for want, change := range map[string]func(d *dataset.Data){
		"the row has this view": scaled(0),
		"e+306":                 scaled(2e307),
		"e-20":                  scaled(1e-200),
		"no view at all":        func(d *dataset.Data) { d.Views[0].X.SetRow(3, []float64{math.NaN(), math.NaN()}) },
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
		"70 more classes":       {newData(400, 100, 3), 4},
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
	if err := Write(w, d, result); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
	if Write(io.Discard, newData(21, 2, 2), result) == nil {
		t.Error("other data is accepted")
	}
}

func TestCurvesFollowTheirSets(t *testing.T) {
	// One sigma from the centre, membership is 0.607: 157 of 400 from the top.
	mustHave(t, gaussian(engine.Feature{}, engine.Condition{Centre: 20, Sigma: 10}, interval{10, 40}), "M0 157L", "L133 0L", "L267 157L")
	// With logarithms, 7 is as far above 3 as 1 is below it.
	logged := engine.Feature{Mean: 3, Transform: &engine.FeatureTransform{Shift: 1}}
	mustHave(t, gaussian(logged, engine.Condition{Centre: 3, Sigma: 4 * math.Ln2}, interval{1, 7}), "M0 157L", "L133 0L", "L400 157")
	set := &engine.Trapezoid{Rise: &engine.Ramp{From: 1, To: 2}}
	if got := trapezoid(set, interval{0, 4}); got != "M100 400L200 0L400 0" {
		t.Errorf("got %s", got)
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
