package input

import (
	"strings"

	"go.yaml.in/yaml/v4"
)

// expansion is the size of a node with its aliases written out.
type expansion struct{ values, bytes, depth int }

// aliasMeter refuses alias bombs and cycles before any reader follows them.
type aliasMeter struct {
	root  Node
	sizes map[*yaml.Node]expansion // of anchored nodes, once they are closed
	added expansion
}

func (d *Document) checkAliases() error {
	meter := aliasMeter{root: d.Root, sizes: map[*yaml.Node]expansion{}}
	meter.measure(d.Root.node)
	return d.err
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
	if n.Kind == yaml.MappingNode && n.Value != "" { // a row
		size.values, size.depth = 1+2*strings.Count(n.Value, ": "), 1
	}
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
