package netfile

import (
	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/internal/netyaml"
	"github.com/waymark-routing/waymark/network"
)

// addNodes returns the nodes' indexes by id.
func (d *draft) addNodes(nodes []element) (map[string]int, error) {
	d.Nodes = make([]network.Node, len(nodes))
	index, ids := make(map[string]int, len(nodes)), make([]string, len(nodes))
	degrees := false
	for i, e := range nodes {
		if ids[i] = identity(e.get("id")); ids[i] == "" {
			return nil, d.at(e).Errorf("this node has no id")
		}
		if first, repeated := index[ids[i]]; repeated {
			return nil, d.at(e).Errorf("two nodes have the id %s", input.Quote(ids[i])).WithHint("the first is on line %d", d.at(nodes[first]).Line)
		}
		index[ids[i]] = i
		degrees = degrees || e.get("latitude", "lat").text != ""
	}
	for i, e := range nodes {
		if err := d.readNode(&d.Nodes[i], e, degrees); err != nil {
			return nil, err
		}
	}
	if !degrees {
		d.keepIfGeographic()
	}
	d.nameNodes(ids)
	return index, nil
}

// readNode takes the position from latitude and longitude if the file has
// degrees, and otherwise from pos, which may turn out to be that of a drawing.
func (d *draft) readNode(node *network.Node, e element, degrees bool) (err error) {
	node.Name = e.get("label", "name").text
	if node.Transit, err = d.predicate(e.get("transit").text); err != nil {
		return d.wrap(e.get("transit"), err)
	}
	for _, text := range e.texts("prefixes", splitList) {
		prefix, err := netyaml.ParsePrefix(text)
		if err != nil {
			return d.wrap(e.get("prefixes"), err)
		}
		node.Prefixes = append(node.Prefixes, prefix)
	}
	north, east := e.get("latitude", "lat"), e.get("longitude", "lon", "lng", "long")
	if !degrees {
		pos := e.get("pos").children
		if pos == nil {
			pos = e.all("pos") // GML repeats the key
		}
		if len(pos) == 2 {
			north, east = pos[1], pos[0]
		}
	}
	if north.text == "" || east.text == "" {
		return nil
	}
	node.Position = &network.Position{}
	if node.Position.Lat, err = input.Float(north.text); err != nil {
		return d.wrap(north, err)
	}
	if node.Position.Lon, err = input.Float(east.text); err != nil {
		return d.wrap(east, err)
	}
	if degrees {
		node.Position, err = position(node.Position.Lat, node.Position.Lon)
	}
	return d.wrap(north, err)
}
