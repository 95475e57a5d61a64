package input

import (
	"strings"

	"go.yaml.in/yaml/v4"
)

// A value in brackets that no key precedes might be a key itself, so the YAML
// parser holds on to all of it, at 2 kB a value, until it sees what follows.
const maxKeylessValues = 100_000

// documentStart spares a file in JSON's form that cost, since no key can follow it.
const documentStart = "--- "

// shiftFirstLine moves the nodes on line 1 to the left.
func shiftFirstLine(n *yaml.Node, columns int) {
	if n.Line == 1 {
		n.Column -= columns
		for _, child := range n.Content {
			shiftFirstLine(child, columns)
		}
	}
}

// findLongKeyless returns the offset of a bracket that no key precedes and that
// holds more than maxKeylessValues, unless it starts the text.
func findLongKeyless(text string) (offset int, found bool) {
	depth, values := 0, 0
	keyless := -1          // the depth outside the outermost such bracket, while it is open
	previous := byte('\n') // the last byte that is no space
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch c {
		case ' ', '\t':
			continue
		case '\n':
			if depth > 0 {
				continue
			}
		case '#':
			if i == 0 || text[i-1] <= ' ' {
				comment, _, _ := strings.Cut(text[i:], "\n")
				i += len(comment) - 1
				continue
			}
		case '"', '\'':
			if strings.IndexByte("\n:-?,[{", previous) >= 0 {
				i = closingQuote(text, i)
			}
		case '[', '{':
			if keyless < 0 && i > 0 && strings.IndexByte("\n-?,[{", previous) >= 0 {
				keyless, offset, values = depth, i, 0
			}
			depth++
		case ']', '}':
			if depth = max(depth-1, 0); depth <= keyless {
				keyless = -1
			}
		case ',', ':':
			if values++; keyless >= 0 && values > maxKeylessValues {
				return offset, true
			}
		}
		previous = c
	}
	return 0, false
}

// closingQuote returns the offset of the quote that matches the one at open, or the end of the text.
func closingQuote(text string, open int) int {
	for i := open + 1; i < len(text); i++ {
		switch {
		case text[i] == text[open]:
			return i
		case text[i] == '\\' && text[open] == '"':
			i++
		}
	}
	return len(text)
}
