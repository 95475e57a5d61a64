package page

import (
	"strconv"
	"strings"
)

// Text is prose. A blank line in Body starts a new paragraph.
type Text struct {
	Title, Body string
	Tone        Tone
}

func (t Text) write(m *markup) {
	m.openCard("text "+string(t.Tone), t.Title)
	for paragraph := range strings.SplitSeq(t.Body, "\n\n") {
		m.printf("<p>%s</p>", paragraph)
	}
	m.closeCard("")
}

// Code is text in a fixed-width font, with its spacing kept.
type Code struct {
	Title, Body string
}

func (c Code) write(m *markup) {
	m.openCard("code", c.Title)
	m.printf(`<pre tabindex="0">%s</pre>`, c.Body)
	m.closeCard("")
}

// Only shows its blocks while the selected view belongs to Group.
type Only struct {
	Group  string
	Blocks []Block
}

func (o Only) write(m *markup) {
	m.printf(`<div class="only" data-group="%s" hidden>`, o.Group)
	for _, b := range o.Blocks {
		b.write(m)
	}
	m.raw("</div>\n")
}

// A Table can be sorted by any column, and filtered when it is long.
// Columns of numbers, with or without a unit, are aligned right.
type Table struct {
	Title   string
	Columns []string
	Rows    []Row
	Note    string // small print below the table
}

// A Row is one row of a [Table].
type Row struct {
	Cells []string
	View  ViewID // the view that a click on the row selects, if any
	Tone  Tone
}

// filterFrom is the number of rows from which a table gets a filter box.
const filterFrom = 20

func (t Table) write(m *markup) {
	m.openCard("table", t.Title)
	if len(t.Rows) >= filterFrom {
		m.raw(`<input type="search" class="filter" placeholder="Filter" aria-label="Filter the rows">`)
	}
	m.raw(`<div class="scroll"><table><thead><tr>`)
	cellTags := make([]string, len(t.Columns))
	for i, name := range t.Columns {
		class := ""
		if t.numeric(i) {
			class = ` class="number"`
		}
		cellTags[i] = "<td" + class + ">%s</td>"
		m.printf(`<th scope="col"`+class+`><button>%s</button></th>`, name)
	}
	m.raw(`</tr></thead><tbody class="choices">`)
	for _, row := range t.Rows {
		row.write(m, cellTags)
	}
	m.raw("</tbody></table></div>")
	m.closeCard(t.Note)
}

func (r Row) write(m *markup, cellTags []string) {
	m.raw("<tr")
	if r.Tone != "" {
		m.printf(` class="%s"`, string(r.Tone))
	}
	m.selects(r.View)
	m.raw(">")
	for i, tag := range cellTags {
		m.printf(tag, r.cell(i))
	}
	m.raw("</tr>\n")
}

func (r Row) cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// numeric reports whether every filled cell of a column is a number and at most a unit.
func (t Table) numeric(column int) bool {
	found := false
	for _, row := range t.Rows {
		cell := row.cell(column)
		if cell == "" || cell == "-" {
			continue
		}
		number, unit, _ := strings.Cut(cell, " ")
		number = strings.ReplaceAll(strings.TrimRight(number, "%×x"), ",", "")
		if _, err := strconv.ParseFloat(number, 64); err != nil || strings.ContainsAny(unit, " 0123456789") {
			return false
		}
		found = true
	}
	return found
}
