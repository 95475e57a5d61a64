// Package report shows results as text for people, and as JSON or CSV for
// scripts. Whatever a user wrote stays text in each of them.
package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text writes a result for people. Write errors surface when the caller flushes its writer.
type Text struct {
	w       io.Writer
	started bool
}

// NewText returns a Text that writes to w.
func NewText(w io.Writer) *Text { return &Text{w: w} }

// Linef writes one line. Control characters, newlines too, are shown as escapes.
func (t *Text) Linef(format string, args ...any) {
	t.started = true
	fmt.Fprintln(t.w, Printable(fmt.Sprintf(format, args...)))
}

// Gap writes an empty line, unless nothing has been written yet.
func (t *Text) Gap() {
	if t.started {
		fmt.Fprintln(t.w)
	}
}

// Table writes a table with aligned columns.
func (t *Text) Table(table *Table) {
	t.started = true
	table.writeTo(newAlignedRows(t.w, table.Columns, len(table.Rows)))
}

// Printable returns s with every character that could steer a terminal replaced by its escape.
func Printable(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, steersTerminal) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if steersTerminal(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func steersTerminal(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Number returns the shortest decimal that reads back as v.
func Number(v float64) string { return string(AppendNumber(nil, v)) }

// AppendNumber appends Number(v) to b. For a finite v it is valid JSON.
func AppendNumber(b []byte, v float64) []byte {
	size := math.Abs(v)
	switch {
	case size < 1<<53 && v == math.Trunc(v):
		return strconv.AppendInt(b, int64(v), 10)
	case size < 1e-9 || size >= 1e21:
		return strconv.AppendFloat(b, v, 'g', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'f', -1, 64)
}

// Count returns n with a regular noun: "1 route", "2 routes".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
