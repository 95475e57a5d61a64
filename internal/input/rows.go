package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// A row is a list item on one line that holds only simple pairs, such as
//
//   - {from: ams, to: "7", delay: 4.2}
//
// Large files are mostly rows, and the parser spends 300 bytes on each of
// their words. So it is shown "- {}" in their place, and the mapping that it
// returns keeps the row's text as its Value until someone reads it.
type row struct {
	line, column int // of the opening brace
	pairs        string
}

// liftRows returns a text with its rows emptied, and those rows.
func liftRows(text string) (string, []row) {
	var rest strings.Builder
	var rows []row
	number := 0
	for line := range strings.Lines(text) {
		number++
		pairs, opens := strings.CutPrefix(strings.TrimLeft(line, " "), "- {")
		start := line[:len(line)-len(pairs)]
		if pairs, closes := strings.CutSuffix(pairs, "}\n"); opens && closes && scanPairs(pairs, func(string, int) {}) {
			rows = append(rows, row{number, len(start), pairs})
			rest.WriteString(start)
			line = "}\n"
		}
		rest.WriteString(line)
	}
	return rest.String(), rows
}

// restoreRows gives rows back to their mappings. It returns those that it could
// not place, which only looked like rows: they were part of a longer text.
func restoreRows(n *yaml.Node, rows []row) []row {
	if len(rows) > 0 && n.Kind == yaml.MappingNode && len(n.Content) == 0 && n.Line == rows[0].line && n.Column == rows[0].column {
		n.Value = rows[0].pairs
		return rows[1:]
	}
	for _, child := range n.Content {
		rows = restoreRows(child, rows)
	}
	return rows
}

// contentOf returns a node's children, which for a row are made anew each time.
func contentOf(n *yaml.Node) []*yaml.Node {
	if n.Kind != yaml.MappingNode || n.Value == "" {
		return n.Content
	}
	words := make([]yaml.Node, 0, 2*strings.Count(n.Value, ": "))
	column, counted := n.Column+1, 0
	scanPairs(n.Value, func(word string, offset int) {
		column, counted = column+utf8.RuneCountInString(n.Value[counted:offset]), offset
		words = append(words, yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: strings.Trim(word, `"`), Line: n.Line, Column: column})
		if word[0] == '"' {
			words[len(words)-1].Style = yaml.DoubleQuotedStyle
		}
	})
	content := make([]*yaml.Node, len(words))
	for i := range words {
		content[i] = &words[i]
	}
	return content
}

// scanPairs visits the keys and values of "a: b, c: d", and reports whether
// the text is that and nothing else.
func scanPairs(text string, visit func(word string, offset int)) bool {
	const longestRow = 1000 // YAML limits a key to 1,024 characters
	for offset, isKey := 0, true; len(text) <= longestRow; isKey = !isKey {
		word := simpleWord(text[offset:])
		if word == "" {
			break
		}
		visit(word, offset)
		offset += len(word)
		if rest := text[offset:]; isKey && !strings.HasPrefix(rest, ": ") || !isKey && !strings.HasPrefix(rest, ", ") {
			return !isKey && rest == ""
		}
		offset += len(", ")
	}
	return false
}

// simpleWord returns the scalar that starts a text, with any quotes, or "" if
// it takes more of YAML's rules to read than these.
func simpleWord(text string) string {
	if inside, quoted := strings.CutPrefix(text, `"`); quoted {
		end := strings.IndexFunc(inside, func(r rune) bool { return r == '"' || r == '\\' || !unicode.IsPrint(r) })
		if end < 0 || inside[end] != '"' {
			return ""
		}
		return text[:end+2]
	}
	word := text
	for i, r := range text {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || !strings.ContainsRune(" _-./+<>=()", r)) {
			word = text[:i]
			break
		}
	}
	if strings.HasSuffix(word, " ") || strings.EqualFold(word, "null") {
		return ""
	}
	return word
}
