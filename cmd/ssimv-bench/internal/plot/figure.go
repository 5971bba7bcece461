package plot

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Sizes in pixels.
const (
	panelWidth, panelHeight = 330, 270
	// The frame of the chart inside its panel.
	frameLeft, frameTop, frameWidth, frameHeight = 64, 30, 250, 190

	leastWidth  = 500
	edge        = 16
	titleHeight = 40
	legendLine  = 22
	legendKey   = 30
	letterWidth = 7 // generous for the 12-pixel font
)

// longestTitle is the most letters that fit over a panel.
const longestTitle = 36

// Series differ in both colour and marker, so they can be told apart in grey.
// The first colours are Okabe and Ito's, for colour-blind readers.
var (
	colours = []string{"#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255", "#999933", "#777777", "#332288"}
	markers = []string{
		"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-3.5-3.5h7v7h-7z", "m0-4.5l4.5 8h-9z", "m0-5l4.5 5l-4.5 5l-4.5-5z",
		"m0 4.5l4.5-8h-9z", "m-4-4l8 8m0-8l-8 8", "m-5 0h10m-5-5v10",
	}
)

// A Figure is a grid of panels with one legend. Series of one name look alike.
type Figure struct {
	Title   string
	Columns int
	Panels  []Panel
}

// A Panel is one chart.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// A Series is a line through points. Those that an axis cannot show are left out.
type Series struct {
	Name   string
	Points []Point
}

// A Point is a pair of values.
type Point struct{ X, Y float64 }

type canvas struct {
	strings.Builder
	names []string // of the series, in order of first use
}

// WriteSVG draws the figure.
func (f Figure) WriteSVG(w io.Writer) error {
	c := new(canvas)
	for _, p := range f.Panels {
		for _, s := range p.Series {
			if !slices.Contains(c.names, s.Name) {
				c.names = append(c.names, s.Name)
			}
		}
	}
	columns := max(1, min(f.Columns, len(f.Panels)))
	width := max(columns*panelWidth, leastWidth)
	c.text(edge, 26, `font-size="15" font-weight="bold"`, f.Title)
	top := c.legend(width)
	for i, p := range f.Panels {
		fmt.Fprintf(c, "<g transform=\"translate(%d %d)\">\n", i%columns*panelWidth, top+i/columns*panelHeight)
		c.panel(p)
		c.WriteString("</g>\n")
	}
	height := top + (len(f.Panels)+columns-1)/columns*panelHeight
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="sans-serif" font-size="12" fill="#222">
<title>%s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, width, height, escape(f.Title), c.String())
	return err
}

// legend draws the names of the series, and returns where they end.
func (c *canvas) legend(width int) (bottom int) {
	x, y := edge, titleHeight+legendLine/2
	for _, name := range c.names {
		size := legendKey + letterWidth*utf8.RuneCountInString(name) + edge
		if x > edge && x+size > width {
			x, y = edge, y+legendLine
		}
		left, middle := float64(x), float64(y)
		c.line(name, []Point{{left, middle}, {left + 24, middle}}, []Point{{left + 12, middle}})
		c.text(left+legendKey, middle+4, "", name)
		x += size
	}
	return y + legendLine/2
}

func (c *canvas) panel(p Panel) {
	const centre, bottom = frameLeft + frameWidth/2, frameTop + frameHeight
	if title := []rune(p.Title); len(title) > longestTitle {
		p.Title = string(title[:longestTitle-1]) + "…"
	}
	c.text(centre, frameTop-8, `text-anchor="middle" font-weight="bold"`, p.Title)
	c.text(centre, bottom+36, `text-anchor="middle"`, p.X.Label)
	c.text(-(frameTop + frameHeight/2), 18, `text-anchor="middle" transform="rotate(-90)"`, p.Y.Label)
	fmt.Fprintf(c, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#888\"/>\n", frameLeft, frameTop, frameWidth, frameHeight)

	var xs, ys []float64
	shown := make([][]Point, len(p.Series))
	for s, series := range p.Series {
		for _, point := range series.Points {
			if p.X.shows(point.X) && p.Y.shows(point.Y) {
				xs, ys, shown[s] = append(xs, point.X), append(ys, point.Y), append(shown[s], point)
			}
		}
	}
	if len(xs) == 0 {
		c.text(centre, frameTop+frameHeight/2, `text-anchor="middle"`, "no result")
		return
	}
	across, up := p.X.fit(xs), p.Y.fit(ys)
	for _, tick := range across.ticksAt(xs) {
		x := frameLeft + frameWidth*across.share(tick)
		fmt.Fprintf(c, "<path d=\"M%.1f %dV%d\" stroke=\"#e4e4e4\"/>\n", x, frameTop, bottom)
		c.text(x, bottom+16, `text-anchor="middle" font-size="11"`, tickLabel(tick))
	}
	for _, tick := range up.roundTicks() {
		y := bottom - frameHeight*up.share(tick)
		fmt.Fprintf(c, "<path d=\"M%d %.1fh%d\" stroke=\"#e4e4e4\"/>\n", frameLeft, y, frameWidth)
		c.text(frameLeft-5, y+4, `text-anchor="end" font-size="11"`, tickLabel(tick))
	}
	for s, points := range slices.Backward(shown) { // the first series lies on top
		for i, point := range points {
			points[i] = Point{frameLeft + frameWidth*across.share(point.X), bottom - frameHeight*up.share(point.Y)}
		}
		c.line(p.Series[s].Name, points, points)
	}
}

// line draws a line and markers, both in pixels, in the style of a series.
func (c *canvas) line(name string, through, marked []Point) {
	style := slices.Index(c.names, name)
	colour := colours[style%len(colours)]
	fmt.Fprintf(c, `<g stroke="%s" stroke-width="1.6" fill="%[1]s"><title>%s</title><polyline fill="none" points="`, colour, escape(name))
	for _, p := range through {
		fmt.Fprintf(c, "%.1f,%.1f ", p.X, p.Y)
	}
	c.WriteString(`"/>`)
	for _, p := range marked {
		fmt.Fprintf(c, `<path stroke-width="1.2" d="M%.1f %.1f%s"/>`, p.X, p.Y, markers[style%len(markers)])
	}
	c.WriteString("</g>\n")
}

func (c *canvas) text(x, y float64, attributes, text string) {
	fmt.Fprintf(c, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, attributes, escape(text))
}

func escape(text string) string {
	var b strings.Builder
	xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}
