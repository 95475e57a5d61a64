package input

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

// Limits of a YAML file.
const (
	MaxYAMLSize = 32 << 20
	// Each value takes some 300 bytes once it is parsed.
	maxYAMLValues = 3_000_000
	// MaxDepth bounds the nesting of lists and mappings, in every format.
	MaxDepth = 100
	// Aliases may add this many values, and this many bytes of text.
	maxAliasValues = 2_000_000
	maxAliasBytes  = 2 * MaxYAMLSize
)

// Document is a parsed YAML (or JSON) file. Reading a [Node] of it never
// fails: a wrong value reads as zero and the document keeps the first such
// mistake, so a reader takes what it wants and then checks Err.
type Document struct {
	Root Node
	file *File
	err  error
}

// Err returns the first mistake met so far.
func (d *Document) Err() error { return d.err }

// YAML parses the file as a single YAML document.
func (f *File) YAML() (*Document, error) {
	if len(f.Text) > MaxYAMLSize {
		return nil, f.Pos().Errorf("the file holds more than %d MB", MaxYAMLSize>>20).WithHint("that is the limit for YAML")
	}
	if CountMarks(f.Text, ",:[{\n") > maxYAMLValues {
		return nil, f.Pos().Errorf("the file holds more than %d keys and values", maxYAMLValues).WithHint("that is the limit for YAML")
	}
	loader, err := yaml.NewLoader(strings.NewReader(f.Text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(MaxDepth))))
	if err != nil {
		return nil, err
	}
	doc := &Document{file: f}
	for {
		var top yaml.Node
		if err := loader.Load(&top); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, f.yamlError(err)
		}
		root := Node{doc: doc, node: &top}
		if top.Kind == yaml.DocumentNode && len(top.Content) == 1 {
			root = root.child(top.Content[0])
		}
		if !root.Exists() {
			continue
		}
		if doc.Root.Exists() {
			return nil, root.Pos().Errorf("a second YAML document starts here").WithHint("remove the --- line above it")
		}
		doc.Root = root
	}
	if !doc.Root.Exists() {
		return nil, f.Pos().Errorf("the file is empty")
	}
	aliases := aliasMeter{root: doc.Root, sizes: map[*yaml.Node]expansion{}}
	if aliases.measure(doc.Root.node); doc.err != nil {
		return nil, doc.err
	}
	return doc, nil
}

// CountMarks counts the bytes of text that are among marks. It bounds the
// number of values in a file before any memory is spent on them.
func CountMarks(text, marks string) (count int) {
	for i := range len(marks) {
		count += strings.Count(text, marks[i:i+1])
	}
	return count
}

func (f *File) yamlError(err error) error {
	var load *yaml.LoadError
	if !errors.As(err, &load) {
		return f.Pos().Wrap(err)
	}
	e := Pos{f.Name, load.Mark.Line, load.Mark.Column}.Errorf("bad YAML: %s", load.Message)
	lines := f.Lines()
	for lines.number < load.Mark.Line && lines.Next() {
	}
	switch {
	case strings.Contains(load.Message, "max depth"):
		return e.WithHint("lists and mappings may nest %d deep", MaxDepth)
	case strings.Contains(lines.line[:lines.cursor], "\t"):
		return e.WithHint("indent with spaces, not tabs")
	case strings.Contains(load.ContextMsg, "flow") || strings.Contains(load.ContextMsg, "quoted"):
		return e.WithHint("close the bracket or quote opened on line %d, and quote any value in it that holds , [ ] { or }", load.ContextMark.Line)
	}
	return e.WithHint(`check the indentation, and quote any value that holds ": " or starts with * & ! or [`)
}

// expansion is the size of a node with its aliases written out.
type expansion struct{ values, bytes, depth int }

// aliasMeter refuses alias bombs and cycles before any reader follows them.
type aliasMeter struct {
	root  Node
	sizes map[*yaml.Node]expansion // of anchored nodes, once they are closed
	added expansion
}

func (m *aliasMeter) measure(n *yaml.Node) expansion {
	at := Node{doc: m.root.doc, node: n}
	if n.Kind == yaml.AliasNode {
		size, closed := m.sizes[n.Alias]
		m.added.values += size.values
		m.added.bytes += size.bytes
		switch {
		case !closed:
			at.Failf("alias *%s refers to a value that contains it", n.Value)
		case m.added.values > maxAliasValues || m.added.bytes > maxAliasBytes:
			at.Fail(Errorf("aliases expand to more than %d values or %d MB, like an alias bomb", maxAliasValues, maxAliasBytes>>20))
		default:
			return size
		}
		return expansion{}
	}
	size := expansion{values: 1, bytes: len(n.Value)}
	for _, child := range n.Content {
		c := m.measure(child)
		size = expansion{size.values + c.values, size.bytes + c.bytes, max(size.depth, c.depth+1)}
	}
	if size.depth > MaxDepth {
		at.Failf("lists and mappings nest more than %d deep", MaxDepth)
	}
	if n.Anchor != "" {
		m.sizes[n] = size
	}
	return size
}
