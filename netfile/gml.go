package netfile

import (
	"html"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

func (d *draft) readGML() error {
	root, err := parseGML(d.file)
	if err != nil {
		return err
	}
	graph, err := d.onlyGraph(root)
	if err != nil {
		return err
	}
	directed, err := d.truth(graph.get("directed"), false)
	if err != nil {
		return err
	}
	return d.addGraph(graph.all("node"), graph.all("edge"), directed)
}

// parseGML reads "key value" and "key [ ... ]" pairs, as in Himsolt's
// "GML: A portable Graph File Format".
func parseGML(f *input.File) (element, error) {
	b := newTreeBuilder(f)
	for end := 0; b.err == nil; {
		key, keyAt := nextGMLToken(f.Text, end)
		end = keyAt + len(key)
		switch {
		case key == "":
			return b.finish()
		case key == "]" && len(b.stack) > 1:
			b.close()
			continue
		case strings.ContainsAny(key[:1], `[]"0123456789+-.`):
			b.fail(keyAt, input.Errorf("expected a key, found %s", input.Quote(key)))
		}
		value, at := nextGMLToken(f.Text, end)
		end = at + len(value)
		switch {
		case value == "[":
			b.open(key, keyAt)
		case value == "]":
			b.fail(keyAt, input.Errorf("key %s has no value", input.Quote(key)))
		case value == "", value[0] == '"' && strings.Count(value, `"`) < 2:
			b.failCutOff()
		default:
			b.add(element{name: key, text: html.UnescapeString(strings.Trim(value, `"`)), offset: at})
		}
	}
	return b.finish()
}

// nextGMLToken returns the first bracket, word or quoted string from start on.
func nextGMLToken(text string, start int) (token string, offset int) {
	rest := strings.TrimLeft(text[start:], " \t\n")
	for strings.HasPrefix(rest, "#") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeft(rest, " \t\n")
	}
	length := len(rest)
	if strings.HasPrefix(rest, `"`) {
		if i := strings.IndexByte(rest[1:], '"'); i >= 0 {
			length = i + 2
		}
	} else if i := strings.IndexAny(rest, " \t\n[]\""); i >= 0 {
		length = max(i, 1)
	}
	return rest[:length], len(text) - len(rest)
}
