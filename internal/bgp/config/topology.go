package config

import (
	"context"
	"fmt"
	"slices"

	"github.com/waymark-routing/waymark/internal/bgp/config/folder"
	"github.com/waymark-routing/waymark/internal/bgp/config/underlay"
	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/network"
)

// Recognise reports whether a single file is a router's configuration.
func Recognise(f *input.File) bool { return folder.Recognise(f) }

// Topology reads configurations as a network of routers and links, with notes
// for the user. If any IGP runs, its costs are the metric "cost". A LAN becomes
// a link between each two of its routers, in one shared-risk group.
func Topology(ctx context.Context, path string) (*network.Network, []string, error) {
	contents, err := folder.Read(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	plant := underlay.NewPlant(contents.Devices)
	net := &network.Network{Metrics: []network.Metric{{Name: "cost", Combine: network.Sum}}, Nodes: nodes(plant)}
	withoutIGP := 0
	for _, segment := range plant.Segments {
		for i, a := range segment.Ports {
			for _, b := range segment.Ports[i+1:] {
				if a.Router == b.Router {
					continue
				}
				links, igp := linksBetween(plant, a, b)
				if net.Links = append(net.Links, links...); !igp {
					withoutIGP += len(links)
				}
			}
		}
	}
	notes := describe(slices.Concat(contents.Warnings, plant.Warnings))
	switch {
	case withoutIGP == len(net.Links):
		net.Metrics = nil
		for i := range net.Links {
			net.Links[i].Values = nil
		}
	case withoutIGP > 0:
		notes = append(notes, fmt.Sprintf("no IGP runs on %d of the %d links; their cost is what OSPF would give their interfaces", withoutIGP, len(net.Links)))
	}
	return net, notes, nil
}

// nodes gives each router the subnets that no other router has.
func nodes(plant *underlay.Plant) []network.Node {
	nodes := make([]network.Node, len(plant.Devices))
	for router, d := range plant.Devices {
		nodes[router].Name = d.Name
	}
	for prefix := range plant.Prefixes() {
		ports := plant.Attached(prefix)
		if len(ports) > 0 && ports[0].Router == ports[len(ports)-1].Router {
			nodes[ports[0].Router].Prefixes = append(nodes[ports[0].Router].Prefixes, prefix)
		}
	}
	for i := range nodes {
		slices.SortFunc(nodes[i].Prefixes, comparePrefixes)
	}
	return nodes
}

// linksBetween returns one link or, if the two ends have different costs, one each way.
func linksBetween(plant *underlay.Plant, a, b *underlay.Port) (links []network.Link, igp bool) {
	there, runsA := plant.Cost(a)
	back, runsB := plant.Cost(b)
	link := network.Link{Name: a.Segment.Name, From: a.Router, To: b.Router, Values: []float64{float64(there)}}
	if len(a.Segment.Ports) > 2 {
		link.Name = fmt.Sprintf("%s:%s-%s:%s", plant.Devices[a.Router].Name, a.Name, plant.Devices[b.Router].Name, b.Name)
		link.SRLG = []string{a.Segment.Name}
	}
	if there == back || !runsA && !runsB {
		return []network.Link{link}, runsA && runsB
	}
	link.OneWay = true
	reverse := link
	reverse.Name, reverse.From, reverse.To, reverse.Values = link.Name+"/back", b.Router, a.Router, []float64{float64(back)}
	return []network.Link{link, reverse}, runsA && runsB
}
