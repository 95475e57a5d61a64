package input

import (
	"iter"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// Node is a value in a [Document]. A key that is absent or null gives a Node
// that does not exist, whose readers return zero values without complaint.
type Node struct {
	doc    *Document
	node   *yaml.Node // for an absent value, the mapping that lacks it
	absent bool
}

func (n Node) child(c *yaml.Node) Node {
	if c.Kind == yaml.AliasNode {
		c = c.Alias
	}
	return Node{doc: n.doc, node: c, absent: c.Kind == yaml.ScalarNode && c.ShortTag() == "!!null"}
}

// Exists reports whether the value is there and not null.
func (n Node) Exists() bool { return n.node != nil && !n.absent }

// IsScalar reports whether the value is a single word, number or text.
func (n Node) IsScalar() bool { return n.Exists() && n.node.Kind == yaml.ScalarNode }

// IsList reports whether the value is a list.
func (n Node) IsList() bool { return n.Exists() && n.node.Kind == yaml.SequenceNode }

// IsMap reports whether the value is a mapping.
func (n Node) IsMap() bool { return n.Exists() && n.node.Kind == yaml.MappingNode }

// Pos returns where the value starts.
func (n Node) Pos() Pos { return Pos{n.doc.file.Name, n.node.Line, n.node.Column} }

// PosAt returns where a byte of a scalar's Text is, or where the scalar starts
// if escapes or line breaks hide that. Call it for errors only.
func (n Node) PosAt(offset int) Pos {
	start, text := n.Pos(), n.Text()
	lines := n.doc.file.Lines()
	for lines.number < start.Line && lines.Next() {
	}
	line := []rune(lines.line)
	before, _, found := strings.Cut(string(line[min(max(start.Column-1, 0), len(line)):]), text)
	if found {
		start.Column += utf8.RuneCountInString(before + text[:min(offset, len(text))])
	}
	return start
}

// Failed reports whether the document already has a mistake.
func (n Node) Failed() bool { return n.doc.err != nil }

// Fail records err, placed at n, unless err is nil or the document already has
// a mistake.
func (n Node) Fail(err error) {
	if err != nil && n.doc.err == nil {
		n.doc.err = n.Pos().Wrap(err)
	}
}

// Failf records a mistake at n.
func (n Node) Failf(format string, args ...any) { n.Fail(Errorf(format, args...)) }

// is reports whether n exists and has a kind, and records a mistake if it has another.
func (n Node) is(kind yaml.Kind) bool {
	if !n.Exists() {
		return false
	}
	if tag := n.node.Tag; n.node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(tag, "!!") {
		n.Fail(Errorf("%s reads as a YAML tag", Quote(tag)).WithHint("put the value in quotes"))
	}
	if n.node.Kind == kind {
		return true
	}
	found := kindName(n.node.Kind)
	if n.IsScalar() {
		found = Quote(n.node.Value)
	}
	n.Failf("expected %s, found %s", kindName(kind), found)
	return false
}

func kindName(kind yaml.Kind) string {
	switch kind {
	case yaml.SequenceNode:
		return "a list"
	case yaml.MappingNode:
		return "a mapping (key: value)"
	}
	return "a single value"
}

// Text returns a scalar as it was written, trimmed: 010 and no stay "010" and "no".
func (n Node) Text() string {
	if !n.is(yaml.ScalarNode) {
		return ""
	}
	return strings.TrimSpace(n.node.Value)
}

// Int returns a whole number from lo to hi, in base 10.
func (n Node) Int(lo, hi int64) int64 {
	return parse(n, func(s string) (int64, error) { return Int(s, lo, hi) })
}

// Float returns a finite number.
func (n Node) Float() float64 { return parse(n, Float) }

// Bool returns a truth value, as [Bool] reads it.
func (n Node) Bool() bool { return parse(n, Bool) }

// OneOf returns the choice that the value names, in any letter case. The kind
// says what is being chosen, for the message.
func (n Node) OneOf(kind string, choices ...string) string {
	return parse(n, func(s string) (string, error) {
		if i := Match(s, choices); i >= 0 {
			return choices[i], nil
		}
		return "", Unknown(kind, s, choices)
	})
}

func parse[T any](n Node, from func(string) (T, error)) (value T) {
	if n.is(yaml.ScalarNode) {
		var err error
		value, err = from(n.Text())
		n.Fail(err)
	}
	return value
}

// Match returns the index of the name that equals s, or else of the first that
// does after [Fold], or else -1.
func Match(s string, names []string) int {
	if i := slices.Index(names, s); i >= 0 {
		return i
	}
	s = Fold(s)
	return slices.IndexFunc(names, func(name string) bool { return Fold(name) == s })
}

// List returns the items of a list. A single scalar counts as a list of one.
func (n Node) List() []Node {
	if n.IsScalar() {
		return []Node{n}
	}
	if !n.is(yaml.SequenceNode) {
		return nil
	}
	items := make([]Node, len(n.node.Content))
	for i, c := range n.node.Content {
		if items[i] = n.child(c); items[i].absent {
			items[i].Fail(Errorf("this list item is empty").WithHint("remove it, or quote it if it is a name"))
		}
	}
	return items
}

// Texts returns a List of scalars as text.
func (n Node) Texts() []string {
	var texts []string
	for _, item := range n.List() {
		texts = append(texts, item.Text())
	}
	return texts
}

// Entry is one key of a mapping, with its value.
type Entry struct {
	Name       string
	Key, Value Node
}

// Entries returns a mapping whose keys the user chooses, in the file's order.
// A repeated key is a mistake. Merge keys (<<) are followed.
func (n Node) Entries() []Entry {
	if !n.is(yaml.MappingNode) {
		return nil
	}
	content := n.node.Content
	entries := make([]Entry, 0, len(content)/2)
	lines := map[string]int{}
	var merged []Entry
	for i := 0; i+1 < len(content); i += 2 {
		key, value := n.child(content[i]), n.child(content[i+1])
		key.absent = false // a key spelt null is a name like any other
		name := key.Text()
		if name == "<<" && key.node.Style == 0 {
			merged = append(merged, value.mergedEntries()...)
			continue
		}
		if line, seen := lines[name]; seen {
			key.failRepeated(name, line)
			continue
		}
		lines[name] = key.node.Line
		entries = append(entries, Entry{name, key, value})
	}
	for _, e := range merged {
		if _, seen := lines[e.Name]; !seen {
			lines[e.Name] = e.Key.node.Line
			entries = append(entries, e)
		}
	}
	return entries
}

func (n Node) mergedEntries() []Entry {
	if !n.IsList() {
		return n.Entries()
	}
	var entries []Entry
	for _, source := range n.List() {
		entries = append(entries, source.Entries()...)
	}
	return entries
}

func (n Node) failRepeated(name string, firstLine int) {
	n.Fail(Errorf("key %s appears twice", Quote(name)).WithHint("it is first on line %d; keep one", firstLine))
}

// Fields is a mapping whose keys the format fixes.
type Fields struct {
	Node
	entries []Entry // named as the format spells them
}

// Fields reads a mapping that may have only the given keys, compared by
// [Match]. Any other key is a mistake.
func (n Node) Fields(keys ...string) Fields {
	entries := n.Entries()
	fields := Fields{Node: n, entries: entries[:0]}
	for _, e := range entries {
		i := Match(e.Name, keys)
		if i < 0 {
			e.Key.Fail(unknownKey(e, keys))
			continue
		}
		e.Name = keys[i]
		if first := fields.Get(e.Name); first.node != n.node {
			e.Key.failRepeated(e.Name, first.node.Line)
		}
		fields.entries = append(fields.entries, e)
	}
	return fields
}

func unknownKey(e Entry, keys []string) error {
	err := Unknown("key", e.Name, keys)
	switch {
	case e.Value.Exists():
	case allDigits(e.Name):
		return err.WithHint("a comma ends a value inside { }; write numbers like 1234.5")
	case strings.Contains(e.Name, ":"):
		return err.WithHint("put a space after the colon")
	}
	return err
}

// Get returns the value of an optional key.
func (f Fields) Get(key string) Node {
	for _, e := range f.entries {
		if e.Name == key {
			return e.Value
		}
	}
	return Node{doc: f.doc, node: f.node, absent: true}
}

// Need returns the value of a key, and records a mistake if it has none.
func (f Fields) Need(key string) Node {
	value := f.Get(key)
	if !value.Exists() {
		value.Fail(Errorf("%q is missing", key).WithHint("add %s: and its value", key))
	}
	return value
}

// RefuseEmpty records a mistake if one of the keys is written without a value.
// It is for keys whose absence lifts a restriction.
func (f Fields) RefuseEmpty(keys ...string) {
	for _, e := range f.entries {
		if !e.Value.Exists() && slices.Contains(keys, e.Name) {
			e.Key.Fail(Errorf("%s has no value", e.Name).WithHint("give it one, or remove it"))
		}
	}
}

// Keys returns the keys written in a mapping, without judging them.
func (n Node) Keys() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for i := 0; n.IsMap() && i < len(n.node.Content) && yield(n.child(n.node.Content[i])); i += 2 {
		}
	}
}

// Lookup returns the value of one key of a mapping without judging the others,
// to tell kinds of file apart.
func (n Node) Lookup(key string) Node {
	if n.IsMap() {
		for i := 0; i+1 < len(n.node.Content); i += 2 {
			if Fold(n.node.Content[i].Value) == Fold(key) {
				return n.child(n.node.Content[i+1])
			}
		}
	}
	return Node{doc: n.doc, node: n.node, absent: true}
}

// Version returns the document's version, which is 1 if it states none, and
// records a mistake if that is above newest. Call it before Fields, so that a
// newer file is refused for its version and not for its new keys.
func (d *Document) Version(newest int) int {
	value := d.Root.Lookup("version")
	if !value.Exists() {
		return 1
	}
	version := int(value.Int(1, math.MaxInt32))
	if version > newest {
		value.Fail(Errorf("the file has version %d, but this Waymark reads up to version %d", version, newest).WithHint("upgrade Waymark"))
	}
	return version
}
