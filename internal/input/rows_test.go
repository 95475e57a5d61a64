package input

import (
	"fmt"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"
)

// outlineYAML shows all that a reader can learn of a node.
func outlineYAML(b *strings.Builder, n *yaml.Node) {
	fmt.Fprintf(b, "(%d:%d %d", n.Line, n.Column, n.Kind)
	if n.Kind == yaml.ScalarNode {
		fmt.Fprintf(b, " %q %d %t", n.Value, n.Style, n.ShortTag() == "!!null")
	}
	for _, child := range contentOf(n) {
		outlineYAML(b, child)
	}
	b.WriteString(")")
}

func TestRowsAreLifted(t *testing.T) {
	rest, rows := liftRows("a:\n  - {b: Köln, c: \"1: 2\"}\n  - {b: [c]}\n")
	if rest != "a:\n  - {}\n  - {b: [c]}\n" || len(rows) != 1 {
		t.Errorf("got %q and %v", rest, rows)
	}
}

func TestAliasesCountRows(t *testing.T) {
	text := "a: &a\n" + strings.Repeat("- {b: 1, c: 2, d: 3, e: 4, f: 5}\n", 1000) + "b: [" + strings.Repeat("*a, ", 200) + "]"
	_, err := (&File{Name: "f", Text: text}).YAML()
	wantError(t, err, "alias bomb")
}

// FuzzRows compares with the parser's own reading of the rows.
func FuzzRows(f *testing.F) {
	f.Add("links:\n  - {from: São Paulo, to: \"7, 8: é\", allow: dport <= 5, delay: 1e-3}\n  - {a: null}\n  - {a: b }\n- x\n")
	f.Add("- {from: Köln, to: \"\", a: 1}\n- {a: \"\\n\"}\n- {a: b, c}\n- {a: b}\n")
	f.Add("text: |\n  - {a: b}\nlist: &x\n- {a: b}\nagain: *x\n")
	f.Add("a: 'b\n  - {c: d}\n  '\n")
	f.Add("- {a: b}\n  : c\n---\n- {a: b}\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Read("f", strings.NewReader(text))
		if err != nil {
			return
		}
		text = file.Text
		var got, want strings.Builder
		if doc, err := file.YAML(); err == nil {
			outlineYAML(&got, doc.Root.node)
		}
		if doc, err := file.parseYAML(text); err == nil && doc.checkAliases() == nil && CheckYAMLSize(text) == nil {
			outlineYAML(&want, doc.Root.node)
		}
		if got.String() != want.String() {
			t.Errorf("%q:\n got %s\nwant %s", text, &got, &want)
		}
	})
}
