package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/waymark-routing/waymark/network"
)

func metrics(count int) (list []network.Metric) {
	for i := range count {
		list = append(list, network.Metric{Name: fmt.Sprint("c", i+1)})
	}
	return list
}

func randomNetwork(nodes, degree, width, largest int) *network.Network {
	n := &network.Network{Metrics: metrics(width)}
	addRandomPart(n, rand.New(rand.NewPCG(1, 1)), nodes, degree, largest)
	return n
}

// addRandomPart adds a connected random graph.
func addRandomPart(n *network.Network, r *rand.Rand, nodes, degree, largest int) {
	first := len(n.Nodes)
	for i := range nodes {
		if n.Nodes = append(n.Nodes, network.Node{Name: fmt.Sprint(first + i + 1)}); i > 0 {
			addLink(n, r, first+r.IntN(i), first+i, largest)
		}
	}
	for range nodes*degree/2 - (nodes - 1) {
		from := r.IntN(nodes)
		addLink(n, r, first+from, first+(from+1+r.IntN(nodes-1))%nodes, largest)
	}
}

// addLink follows the thesis' "Cost 2" scheme: the second cost falls as the first rises.
func addLink(n *network.Network, r *rand.Rand, from, to, largest int) *network.Link {
	values := make([]float64, len(n.Metrics))
	for i := range values {
		if values[i] = float64(1 + r.IntN(largest)); i == 1 {
			values[i] = float64(1+r.IntN(5)) * (float64(largest) + 1 - values[0])
		}
	}
	n.Links = append(n.Links, network.Link{Name: fmt.Sprint("l", len(n.Links)), From: from, To: to, Values: values})
	return &n.Links[len(n.Links)-1]
}
