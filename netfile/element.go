package netfile

import (
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

// Limits of the formats that are read as a tree of elements.
const (
	maxTreeSize = 128 << 20
	maxElements = 3_000_000
)

// element is what XML, GML and JSON have in common: a named text or a named
// group. XML attributes and JSON list items are children like any other.
type element struct {
	name     string
	text     string
	offset   int // in the file's text
	children []element
}

// get returns the first child with one of the names, in any case. If there is
// none, it returns an empty element at e's place.
func (e element) get(names ...string) element {
	for _, name := range names {
		for _, c := range e.children {
			if strings.EqualFold(c.name, name) {
				return c
			}
		}
	}
	return element{offset: e.offset}
}

// all returns the children with a name, in any case.
func (e element) all(name string) []element {
	var found []element
	for _, c := range e.children {
		if strings.EqualFold(c.name, name) {
			found = append(found, c)
		}
	}
	return found
}

// texts returns the items of a list, however the format writes one: as a
// group, as a repeated key, or as text that separate splits.
func (e element) texts(name string, separate func(string) []string) []string {
	var texts []string
	for _, c := range e.all(name) {
		texts = append(texts, separate(c.text)...)
		for _, item := range c.children {
			texts = append(texts, item.text)
		}
	}
	return texts
}

// treeBuilder assembles elements and enforces the limits. Its first mistake
// stays in err.
type treeBuilder struct {
	file  *input.File
	stack []element // the open elements, below them a nameless root
	err   error
}

// newTreeBuilder takes an upper bound on the number of elements in the file.
func newTreeBuilder(f *input.File, elements int) *treeBuilder {
	b := &treeBuilder{file: f, stack: make([]element, 1)}
	if len(f.Text) > maxTreeSize || elements > maxElements {
		b.err = f.Pos().Errorf("the file holds more than %d MB or %d values", maxTreeSize>>20, maxElements).WithHint("use DIMACS for a network this large")
	}
	return b
}

func (b *treeBuilder) fail(offset int, err error) {
	if b.err == nil {
		b.err = b.file.PosAt(offset).Wrap(err)
	}
}

func (b *treeBuilder) top() *element { return &b.stack[len(b.stack)-1] }

func (b *treeBuilder) open(name string, offset int) {
	if len(b.stack) > input.MaxDepth {
		b.fail(offset, input.Errorf("values nest more than %d deep", input.MaxDepth))
	}
	b.stack = append(b.stack, element{name: name, offset: offset})
}

func (b *treeBuilder) close() {
	e := *b.top()
	b.stack = b.stack[:len(b.stack)-1]
	b.add(e)
}

func (b *treeBuilder) add(e element) {
	e.text = strings.TrimSpace(e.text)
	b.top().children = append(b.top().children, e)
}

func (b *treeBuilder) failCutOff() {
	b.fail(len(strings.TrimRight(b.file.Text, "\n")), cutOff("before everything that it opens is closed"))
}

func (b *treeBuilder) finish() (element, error) {
	if len(b.stack) > 1 {
		b.failCutOff()
	}
	return b.stack[0], b.err
}

func cutOff(where string) *input.Error {
	return input.Errorf("the file ends %s", where).WithHint("it may be cut off; download or copy it again")
}
