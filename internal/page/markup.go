package page

import (
	"bufio"
	"fmt"
	"html"
	"io"
	"strings"
	"unicode"
)

// markup writes HTML. It stands in for html/template, which would add to the
// start-up time of every command. A write error surfaces at out.Flush.
type markup struct {
	out *bufio.Writer
}

func newMarkup(w io.Writer) *markup { return &markup{bufio.NewWriterSize(w, 64<<10)} }

// raw writes markup of our own.
func (m *markup) raw(s string) { m.out.WriteString(s) } //nolint:errcheck // see markup

// printf writes format as markup and every string argument as text, safe both
// between tags and inside a quoted attribute.
func (m *markup) printf(format string, args ...any) {
	for i, arg := range args {
		if s, ok := arg.(string); ok {
			args[i] = html.EscapeString(clean(s))
		}
	}
	fmt.Fprintf(m.out, format, args...)
}

// clean replaces control characters, and those that reorder the text around them.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// openCard starts a block's frame, which closeCard ends.
func (m *markup) openCard(class, title string) {
	m.printf(`<section class="card %s">`, class)
	if title != "" {
		m.printf("<h2>%s</h2>", title)
	}
}

// closeCard ends a block's frame, with a note in small print if there is one.
func (m *markup) closeCard(note string) {
	if note != "" {
		m.printf(`<p class="note">%s</p>`, note)
	}
	m.raw("</section>\n")
}

// selects writes the attribute by which an element selects a view, if it has one.
func (m *markup) selects(view ViewID) {
	if view != 0 {
		m.printf(` data-view="%d"`, view)
	}
}
