package input

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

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
	content := contentOf(n.node)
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
	return n.FieldsOr(keys, func(string) error { return nil })
}

// FieldsOr is Fields for a caller that has its own words for some unknown keys.
// For the others, explain returns nil.
func (n Node) FieldsOr(keys []string, explain func(key string) error) Fields {
	entries := n.Entries()
	fields := Fields{Node: n, entries: entries[:0]}
	for _, e := range entries {
		i := Match(e.Name, keys)
		if i < 0 {
			if !n.Failed() { // a hint takes time to find, and only the first is shown
				e.Key.Fail(cmp.Or(explain(e.Name), unknownKey(e, keys)))
			}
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
		if !n.IsMap() {
			return
		}
		content := contentOf(n.node)
		for i := 0; i < len(content) && yield(n.child(content[i])); i += 2 {
		}
	}
}

// Lookup returns the value of one key of a mapping without judging the others,
// to tell kinds of file apart.
func (n Node) Lookup(key string) Node {
	if n.IsMap() {
		content := contentOf(n.node)
		for i := 0; i+1 < len(content); i += 2 {
			if Fold(content[i].Value) == Fold(key) {
				return n.child(content[i+1])
			}
		}
	}
	return Node{doc: n.doc, node: n.node, absent: true}
}
