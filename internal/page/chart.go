package page

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Chart is drawn as inline SVG. Points that are not finite are left out.
type Chart struct {
	Title      string
	Kind       Kind
	X, Y       Axis
	Categories []string // for Bars: the ith point of each series stands in the ith category
	Series     []Series
	Note       string // small print below the chart
}

// A Kind is a way of drawing a [Chart]'s points.
type Kind int

// The kinds of chart.
const (
	Lines   Kind = iota // joined in the order given
	Scatter             // on their own
	Bars                // side by side in each category; X is ignored
)

// A Series is a set of points in one colour.
type Series struct {
	Name   string // in the legend
	Points []Point
	Dashed bool // for Lines: a reference, such as a bound, drawn without dots
	Muted  bool // [Grey], and not the colour of its index
}

// A Point is one value of a [Series].
type Point struct {
	X, Y      float64
	Low, High float64 // if Low < High, an interval around Y: a band on lines, a whisker otherwise
	Label     string  // shown on hover in place of the values
	View      ViewID  // the view that a click on the point selects, if any
}

// colors is the number of series and path colours in page.css.
const colors = 8

// Grey is the last of the colours.
const Grey = colors - 1

// The frame of a chart, in SVG units.
const (
	chartWidth, chartHeight = 520, 290
	plotLeft, plotRight     = 62, chartWidth - 20
	plotTop, plotBottom     = 12, chartHeight - 46
)

// A plot is a chart being drawn.
type plot struct {
	Chart
	*markup
	x, y scale
}

func (c Chart) write(m *markup) {
	p := c.plot(m)
	m.openCard("chart", c.Title)
	m.printf(`<svg class="choices" viewBox="0 0 %d %d" role="group" aria-label="%s by %s">`, chartWidth, chartHeight, c.Y.Label, c.X.Label)
	p.writeAxes()
	for i, s := range c.Series {
		m.printf(`<g class="color%d">`, s.color(i))
		switch c.Kind {
		case Lines:
			p.writeLine(s)
		case Scatter:
			p.writeDots(s, 5.5)
		case Bars:
			p.writeBars(s, i)
		}
		m.raw("</g>")
	}
	m.raw(`</svg><ul class="legend">`)
	for i, s := range c.Series {
		if s.Name != "" {
			m.printf(`<li><i class="color%d %s"></i>%s</li>`, s.color(i), p.key(s), p.legend(i))
		}
	}
	m.raw("</ul>")
	m.closeCard(c.Note)
}

func (c Chart) plot(m *markup) plot {
	var xs, ys []float64
	for _, s := range c.Series {
		for _, p := range s.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
			if p.Low < p.High {
				ys = append(ys, p.Low, p.High)
			}
		}
	}
	c.Y.Zero = c.Y.Zero || c.Kind == Bars
	return plot{c, m, newScale(c.X, xs, plotLeft, plotRight), newScale(c.Y, ys, plotBottom, plotTop)}
}

func (s Series) color(index int) int {
	if s.Muted {
		return Grey
	}
	return index % colors
}

// key returns the look of a series in the legend.
func (p plot) key(s Series) string {
	if p.Kind == Scatter {
		return "dot"
	}
	return s.style()
}

// legend names a series, and says so if it hides an earlier one.
func (p plot) legend(i int) string {
	s := p.Series[i]
	for _, earlier := range p.Series[:i] {
		same := slices.EqualFunc(s.Points, earlier.Points, func(a, b Point) bool { return a.X == b.X && a.Y == b.Y })
		if same && p.Kind != Bars && earlier.Name != "" && len(s.Points) > 0 {
			return s.Name + " (same as " + earlier.Name + ")"
		}
	}
	return s.Name
}

func (s Series) style() string {
	if s.Dashed {
		return "dashed"
	}
	return "solid"
}

func (p plot) writeAxes() {
	const tickDigits = 10
	p.raw(`<g class="axes" aria-hidden="true">`)
	for _, v := range p.y.ticks {
		p.printf(`<path d="M%d %.1fH%d"/><text x="%d" y="%.1f" text-anchor="end">%s</text>`,
			plotLeft, p.y.at(v), plotRight, plotLeft-8, p.y.at(v)+4, p.Y.format(v, tickDigits))
	}
	if p.Kind == Bars {
		p.writeCategories()
	} else {
		for _, v := range p.x.ticks {
			p.printf(`<path d="M%.1f %dV%d"/>`, p.x.at(v), plotTop, plotBottom)
			p.writeTick(p.x.at(v), p.X.format(v, tickDigits))
		}
	}
	p.printf(`<text class="name" x="%d" y="%d">%s</text><text class="name" transform="translate(13 %d) rotate(-90)">%s</text></g>`,
		(plotLeft+plotRight)/2, chartHeight-6, p.X.Label, (plotTop+plotBottom)/2, p.Y.Label)
}

func (p plot) writeTick(x float64, text string) {
	p.printf(`<text x="%.1f" y="%d" text-anchor="middle">%s</text>`, x, plotBottom+19, text)
}

// slot returns the width of a category.
func (p plot) slot() float64 { return float64(plotRight-plotLeft) / float64(max(len(p.Categories), 1)) }

// writeCategories names as many categories as fit.
func (p plot) writeCategories() {
	const letterWidth = 6.5
	longest := 0
	for _, name := range p.Categories {
		longest = max(longest, utf8.RuneCountInString(name))
	}
	every := int(float64(longest)*letterWidth/p.slot()) + 1
	for i := 0; i < len(p.Categories); i += every {
		p.writeTick(plotLeft+(float64(i)+0.5)*p.slot(), p.Categories[i])
	}
}

func (p plot) writeLine(s Series) {
	var line, upper, lower []string
	for _, pt := range s.Points {
		if !p.X.shows(pt.X) || !p.Y.shows(pt.Y) {
			continue
		}
		at := func(y float64) string { return fmt.Sprintf("%.1f,%.1f", p.x.at(pt.X), p.y.at(y)) }
		line = append(line, at(pt.Y))
		low, high := pt.Y, pt.Y
		if pt.Low < pt.High {
			low, high = pt.Low, pt.High
		}
		upper, lower = append(upper, at(high)), append(lower, at(low))
	}
	slices.Reverse(lower)
	// A nested svg cuts off what leaves the plot.
	frame := []any{plotLeft - 1, plotTop - 1, plotRight - plotLeft + 2, plotBottom - plotTop + 2}
	p.printf(`<svg x="%[1]d" y="%[2]d" width="%[3]d" height="%[4]d" viewBox="%[1]d %[2]d %[3]d %[4]d">`, frame...)
	if !slices.Equal(upper, line) {
		p.printf(`<polygon class="band" points="%s"/>`, strings.Join(append(upper, lower...), " "))
	}
	p.printf(`<polyline class="line %s" points="%s"/></svg>`, s.style(), strings.Join(line, " "))
	if !s.Dashed && len(line) <= 60 {
		p.writeDots(s, 3)
	}
}

func (p plot) writeDots(s Series, radius float64) {
	for _, pt := range s.Points {
		if !p.x.covers(pt.X) || !p.y.covers(pt.Y) {
			continue
		}
		if p.Kind == Scatter {
			p.writeWhisker(p.x.at(pt.X), pt)
		}
		p.printf(`<circle class="point" cx="%.1f" cy="%.1f" r="%g"`, p.x.at(pt.X), p.y.at(pt.Y), radius)
		p.describe(s, pt, p.X.format(pt.X, 6))
	}
}

func (p plot) writeBars(s Series, index int) {
	width := min(p.slot()*0.8/float64(len(p.Series)), 56)
	base := min(p.y.at(0), plotBottom)
	for i, pt := range s.Points[:min(len(s.Points), len(p.Categories))] {
		if !p.Y.shows(pt.Y) {
			continue
		}
		x := plotLeft + (float64(i)+0.5)*p.slot() + (float64(index)-float64(len(p.Series))/2)*width
		top := max(p.y.at(pt.Y), plotTop)
		p.printf(`<rect class="bar" x="%.1f" y="%.1f" width="%.1f" height="%.1f"`, x, min(top, base), width*0.94, math.Abs(base-top))
		p.describe(s, pt, p.Categories[i])
		p.writeWhisker(x+width*0.47, pt)
	}
}

func (p plot) writeWhisker(x float64, pt Point) {
	if pt.Low < pt.High && pt.Low < p.y.high {
		p.printf(`<path class="whisker" d="M%.1f %.1fV%.1f"/>`, x, min(p.y.at(pt.Low), plotBottom), max(p.y.at(pt.High), plotTop))
	}
}

// describe ends the open element of a point with what it selects and what it says on hover.
func (p plot) describe(s Series, pt Point, x string) {
	text := pt.Label
	if text == "" {
		text = s.Name + "\n" + named(p.X.Label, x) + "\n" + named(p.Y.Label, p.Y.format(pt.Y, 4))
		if pt.Low < pt.High {
			text += fmt.Sprintf(" (%s to %s)", p.Y.format(pt.Low, 4), p.Y.format(pt.High, 4))
		}
	}
	role := "img"
	if pt.View != 0 {
		role = "button"
	}
	p.selects(pt.View)
	p.printf(` role="%s" aria-label="%s"/>`+"\n", role, strings.TrimSpace(text))
}

func named(name, value string) string {
	if name == "" {
		return value
	}
	return name + ": " + value
}
