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

// CheckYAMLSize returns an error without a position if a text is too large to parse.
func CheckYAMLSize(text string) *Error {
	switch {
	case len(text) > MaxYAMLSize:
		return Errorf("the file holds more than %d MB", MaxYAMLSize>>20).WithHint("that is the limit for YAML")
	case CountMarks(text, ",:[{\n") > maxYAMLValues:
		return Errorf("the file holds more than %d keys and values", maxYAMLValues).WithHint("that is the limit for YAML")
	}
	return nil
}

// YAML parses the file as a single YAML document.
func (f *File) YAML() (*Document, error) {
	if err := CheckYAMLSize(f.Text); err != nil {
		return nil, err.At(f.Pos())
	}
	if offset, found := findLongKeyless(f.Text); found {
		return nil, f.PosAt(offset).Errorf("these brackets hold more than %d values", maxKeylessValues).
			WithHint("open them on the line of their key, or write one item a line without them")
	}
	text, rows := liftRows(f.Text)
	doc, err := f.parseYAML(text)
	if err == nil && len(restoreRows(doc.Root.node, rows)) > 0 {
		doc, err = f.parseYAML(f.Text)
	}
	if err == nil {
		err = doc.checkAliases()
	}
	if err != nil {
		return nil, err
	}
	return doc, nil
}

func (f *File) parseYAML(text string) (*Document, error) {
	prefix := ""
	if strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") {
		prefix = documentStart
	}
	loader, err := yaml.NewLoader(strings.NewReader(prefix+text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(MaxDepth))))
	if err != nil {
		return nil, err
	}
	doc := &Document{file: f}
	for {
		var top yaml.Node
		if err := loader.Load(&top); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, f.yamlError(err, len(prefix))
		}
		shiftFirstLine(&top, len(prefix))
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

// yamlError is told how many columns were put before the first line.
func (f *File) yamlError(err error, shift int) error {
	var load *yaml.LoadError
	if !errors.As(err, &load) {
		return f.Pos().Wrap(err)
	}
	if load.Mark.Line == 1 {
		load.Mark.Column -= shift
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
	case strings.Contains(load.ContextMsg, "alias"):
		return e.WithHint(`YAML takes * for the start of an alias; write "*" in quotes`)
	case strings.Contains(load.ContextMsg, "flow") || strings.Contains(load.ContextMsg, "quoted"):
		return e.WithHint("close the bracket or quote opened on line %d, and quote any value in it that holds , [ ] { or }", load.ContextMark.Line)
	}
	return e.WithHint(`check the indentation, and quote any value that holds ": " or starts with * & ! or [`)
}
