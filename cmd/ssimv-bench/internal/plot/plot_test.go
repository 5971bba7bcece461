package plot

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

// drawing is the part of an SVG file that the tests read.
type drawing struct {
	Texts  []string `xml:"text"`
	Panels []struct {
		Texts []string `xml:"text"`
		Lines []struct {
			Points string `xml:"points,attr"`
		} `xml:"g>polyline"`
	} `xml:"g"`
}

func draw(t *testing.T, title string, p Panel) (d drawing) {
	t.Helper()
	var svg strings.Builder
	if err := (Figure{Title: title, Panels: []Panel{p}}).WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(svg.String()), &d); err != nil || strings.Contains(svg.String(), "NaN") {
		t.Fatalf("%v in\n%s", err, svg.String())
	}
	return d
}

func TestTextStaysText(t *testing.T) {
	const name = `</text><script>"a" & b`
	d := draw(t, name+"\x00", Panel{Title: name, Series: []Series{{Name: name}}})
	if panel := d.Panels[len(d.Panels)-1]; d.Texts[1] != name || panel.Texts[0] != name || !slices.Contains(panel.Texts, "no result") {
		t.Errorf("got %+v", d)
	}
}

func TestPointsLieWhereTheAxesSay(t *testing.T) {
	for want, p := range map[string]Panel{
		"77.4,209.8 189.0,40.2 300.6,125.0 ": {X: Axis{Log: true}, Series: []Series{{"a", []Point{{0, 9}, {10, 0}, {100, 2}, {500, math.NaN()}, {1000, 1}}}}},
		"189.0,125.0 ":                       {Y: Axis{Log: true}, Series: []Series{{"a", []Point{{0, 1}}}}},
	} {
		if got := draw(t, "", p).Panels[1].Lines[0].Points; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRoundTicks(t *testing.T) {
	for want, r := range map[string]ruler{
		"0.75 0.8 0.85 0.9": Axis{}.fit([]float64{0.73, 0.92}),
		"0.01 0.1 1 10":     Axis{Log: true}.fit([]float64{0.01, 20}),
		"100 150 200":       Axis{Log: true}.fit([]float64{90, 210}),
		"200 500 1k 2k":     Axis{Log: true}.fit([]float64{200, 3000}),
	} {
		var labels []string
		for _, tick := range r.roundTicks() {
			labels = append(labels, tickLabel(tick))
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
