package netfile

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

// readNodeLink reads the node-link JSON of NetworkX, TopoHub and D3.
func (d *draft) readNodeLink() error {
	root, err := parseJSON(d.file)
	if err != nil {
		return err
	}
	top := root.get("")
	directed, err := d.truth(top.get("directed"), false)
	if err != nil {
		return err
	}
	nodes, links := top.get("nodes").children, top.get("links", "edges")
	if links.name == "" || nodes == nil {
		return d.at(top).Errorf(`this is not node-link JSON, which has the lists "nodes" and "links" or "edges"`).
			WithHint("from NetworkX, save node_link_data(G)")
	}
	for i, node := range nodes {
		if identity(node.get("id")) == "" { // D3 then refers to a node by its position
			nodes[i].children = append(nodes[i].children, element{name: "id", text: strconv.Itoa(i), offset: node.offset})
		}
	}
	return d.addGraph(nodes, links.children, directed)
}

func parseJSON(f *input.File) (element, error) {
	b := newTreeBuilder(f, input.CountMarks(f.Text, ",[{"))
	decoder := json.NewDecoder(strings.NewReader(f.Text))
	decoder.UseNumber()
	inObject := []bool{false} // for each open element
	key, haveKey := "", false
	for b.err == nil {
		offset := len(f.Text) - len(strings.TrimLeft(f.Text[decoder.InputOffset():], " \t\n,:"))
		token, err := decoder.Token()
		switch {
		case len(b.opened) == 0 && len(b.pending) > 0 && offset < len(f.Text):
			b.fail(offset, input.Errorf("more text follows the JSON value").WithHint("keep one network in a file"))
		case errors.Is(err, io.EOF):
			return b.finish()
		case errors.Is(err, io.ErrUnexpectedEOF):
			b.failCutOff()
		case err != nil:
			b.fail(offset, input.Errorf("bad JSON: %w", err))
		}
		switch token := token.(type) {
		case json.Delim:
			if token == '{' || token == '[' {
				b.open(key, offset)
				inObject = append(inObject, token == '{')
			} else {
				b.close("")
				inObject = inObject[:len(inObject)-1]
			}
		case string:
			if inObject[len(inObject)-1] && !haveKey {
				key, haveKey = token, true
				continue
			}
			b.add(key, token, offset)
		case json.Number:
			b.add(key, string(token), offset)
		case bool:
			b.add(key, strconv.FormatBool(token), offset)
		}
		key, haveKey = "", false
	}
	return b.finish()
}
