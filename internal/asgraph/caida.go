package asgraph

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

// A Form is one of the layouts of CAIDA's AS-relationship files. They give -1 opposite meanings.
type Form uint8

// The forms that Parse reads.
const (
	AnyForm Form = iota // recognised from the content
	Serial              // serial-1 and serial-2: "a|b|-1" makes a the provider
	Old                 // until 2010: "a b -1" makes a the customer; each link is listed from both ends
)

// The relationship codes, as the old form means them.
const (
	codeCustomer = -1
	codePeer     = 0
	codeProvider = 1
	codeSibling  = 2
)

const (
	maxCost       = 4_000_000 // in thousandths it still fits Link.Cost
	maxTitleLines = 20
	maxLineBytes  = 4096 // not counting a comment
	lineHint      = "a link is written provider|customer|-1 or peer|peer|0"
)

// Parse reads an AS-relationship file. A number in a column after the relationship is the link's
// cost. Lines of text above the first link are skipped, with a note added to the file's.
func Parse(file *input.File, form Form) (*Graph, error) {
	r := reader{file: file, form: form}
	if err := r.readLinks(); err != nil {
		return nil, err
	}
	if err := r.settleForm(); err != nil {
		return nil, err
	}
	if r.form == Old {
		for i := range r.links {
			r.links[i].Role = r.links[i].Role.Reverse()
		}
	}
	g, err := New(r.links)
	if clash, ok := errors.AsType[*ConflictError](err); ok {
		return nil, r.errorAt(r.lineOf(clash.Second), err, fmt.Sprintf("the other entry is on line %d; keep one of the two", r.lineOf(clash.First)))
	}
	if err != nil {
		return nil, r.errorAt(0, err, "")
	}
	if r.titles > 0 {
		file.Notes = append(file.Notes, fmt.Sprintf("%s: skipped the text above the first link, on line %d", file.Name, r.lineOf(0)))
	}
	return g, nil
}

type reader struct {
	file   *input.File
	form   Form
	links  []Link // with -1 read as in the serial form, until the form is settled
	gaps   []int  // for each line without a link, the number of links before it
	titles int    // lines of text skipped above the first link
	// The first line with each sign of a form, or 0.
	bars, others, sources, oldCode, minusOne int
}

// lineOf gives the line of the link at a position in r.links.
func (r *reader) lineOf(link int) int {
	before, _ := slices.BinarySearch(r.gaps, link+1)
	return link + before + 1
}

func (r *reader) readLinks() error {
	r.links = make([]Link, 0, min(strings.Count(r.file.Text, "\n")+1, len(r.file.Text)/len("1|2|0\n")+1, MaxLinks))
	for rest, line := r.file.Text, 1; len(rest) > 0; line++ {
		row, size := scanPlain(rest)
		if size == 0 {
			text, _, _ := strings.Cut(rest, "\n")
			size = min(len(text)+1, len(rest))
			var err error
			if row, err = r.scanLoose(text, line); err != nil {
				return err
			}
		}
		rest = rest[size:]
		if row.separator == 0 {
			r.gaps = append(r.gaps, len(r.links))
		} else if err := r.add(row, line); err != nil {
			return err
		}
	}
	if len(r.links) == 0 {
		return r.errorAt(0, errors.New("the file has no links"), lineHint)
	}
	return nil
}

// A row is the content of one line.
type row struct {
	a, b      ASN
	cost      uint32
	code      int8
	separator byte // 0 on a line without a link
	source    bool // it has serial-2's fourth column
}

func (r *reader) add(row row, line int) error {
	switch {
	case row.a == row.b:
		return r.errorAt(line, fmt.Errorf("%v is linked to itself", row.a), "remove the line")
	case len(r.links) == MaxLinks:
		return r.errorAt(line, fmt.Errorf("the file has more than %d links", MaxLinks), "")
	case len(r.links) > 0 && (row.cost == 0) != (r.links[0].Cost == 0):
		return r.errorAt(line, fmt.Errorf("of this link and the one on line %d, only one has a cost", r.lineOf(0)), "give every link a cost, or none")
	}
	link := Link{A: row.a, B: row.b, Role: Peer, Cost: row.cost}
	switch row.code {
	case codeCustomer:
		link.Role, r.minusOne = Customer, cmp.Or(r.minusOne, line)
	case codeProvider:
		link.Role, r.oldCode = Provider, cmp.Or(r.oldCode, line)
	case codeSibling:
		link.Sibling, r.oldCode = true, cmp.Or(r.oldCode, line)
	}
	if row.separator == '|' {
		r.bars = cmp.Or(r.bars, line)
	} else {
		r.others = cmp.Or(r.others, line)
	}
	if row.source {
		r.sources = cmp.Or(r.sources, line)
	}
	r.links = append(r.links, link)
	return nil
}

// settleForm decides what -1 means. Bars or a source column mark the serial form, and the codes 1
// and 2 the old one. Where nothing tells, a guess could turn the Internet upside down.
func (r *reader) settleForm() error {
	if r.form == AnyForm {
		switch {
		case r.bars != 0 && r.others != 0:
			return r.errorAt(max(r.bars, r.others), fmt.Errorf("line %d has bars between its columns and line %d has not", r.bars, r.others),
				"CAIDA's forms give -1 opposite meanings, so write the whole file in one form")
		case r.bars != 0 || r.sources != 0 || r.minusOne == 0 && r.oldCode == 0:
			r.form = Serial
		case r.oldCode != 0:
			r.form = Old
		default:
			return r.errorAt(r.minusOne, errors.New("cannot tell which AS is the provider: the file has neither the bars of the serial form nor the code 1 of the old form"),
				"pass --input-format serial if -1 makes the first AS the provider, or --input-format old if it makes it the customer")
		}
	}
	if r.form == Serial && r.oldCode != 0 {
		return r.errorAt(r.oldCode, errors.New("the serial form has only the relationships -1 (provider) and 0 (peers)"),
			"if this is the old form, where -1 is customer, 1 provider and 2 sibling, pass --input-format old")
	}
	return nil
}

func (r *reader) errorAt(line int, err error, hint string) error {
	return input.Pos{File: r.file.Name, Line: line}.Errorf("%w", err).WithHint("%s", hint)
}

// Write writes the graph in the serial-1 form, with a fourth column if it has costs. That form has
// no code for siblings: they are written as peers.
func (g *Graph) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, l := range g.Links() {
		code := 0
		if l.Role == Customer {
			code = -1
		}
		fmt.Fprintf(out, "%d|%d|%d", l.A, l.B, code)
		if l.Cost != 0 {
			out.WriteString("|" + strconv.FormatFloat(float64(l.Cost)/CostScale, 'f', -1, 64))
		}
		out.WriteByte('\n')
	}
	return out.Flush()
}
