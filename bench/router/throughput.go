package main

import (
	"bytes"
	"context"
	"crypto/ecdh"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/waymark-routing/waymark/bench/internal/harness"
	"github.com/waymark-routing/waymark/internal/lab"
	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/internal/router/status"
	"github.com/waymark-routing/waymark/network"
)

// throughput sends one TCP stream through three tunnels over the same veth pair.
// Every process runs at the same priority, and the tunnels take turns.
func throughput() {
	const rounds = 3
	pair := &network.Network{Nodes: []network.Node{{Name: "a"}, {Name: "b"}}, Links: []network.Link{{Name: "ab", To: 1}}}
	inLab(pair, func(l *lab.Lab) error {
		if err := addTunnels(l); err != nil {
			return err
		}
		tunnels := []struct {
			name, address string
			rates         []float64
		}{{name: "waymark", address: l.Nodes[1].Addresses[0].String()}, {name: "wireguard-go", address: "192.0.2.2"}, {name: "kernel VXLAN", address: "198.51.100.2"}}
		var allocations, packets float64
		for range rounds {
			for i := range tunnels {
				before := sumCounters(l)
				rate, err := stream(l.Nodes[0], l.Nodes[1], tunnels[i].address)
				if err != nil {
					return err
				}
				tunnels[i].rates = append(tunnels[i].rates, rate)
				if after := sumCounters(l); i == 0 {
					allocations += after["heap_allocations_total"] - before["heap_allocations_total"]
					packets += after["sent_packets_total"] - before["sent_packets_total"]
				}
			}
		}
		median := func(i int) float64 { return slices.Sorted(slices.Values(tunnels[i].rates))[rounds/2] }
		table := report.NewTable("tunnel", "gbit/s", "times wireguard-go", "target")
		for i, target := range []string{"at least 2: " + verdict(median(0) >= 2*median(1)), "", "the ceiling"} {
			table.Add(tunnels[i].name, report.Fixed(median(i)/1e9, 2), report.Fixed(median(i)/median(1), 1), target)
		}
		harness.Print("One TCP stream over one hop, median of 3", table)

		table = report.NewTable("packets", "allocations", "per packet", "target")
		table.Add(packets, allocations, report.Fixed(allocations/packets, 4), "none but the protocol's own: "+verdict(allocations < packets/100))
		harness.Print("Allocations in both routers meanwhile, with those of BFD and of asking", table)
		return nil
	})
}

func sumCounters(l *lab.Lab) map[string]float64 {
	sums := map[string]float64{}
	for _, n := range l.Nodes {
		answer, _ := status.Get[status.Counters](context.Background(), n.Socket, "counters") // a dead router fails the stream
		for _, c := range answer.Counters {
			sums[c.Name] += c.Value
		}
	}
	return sums
}

// run runs a command at a node, trying again while what it needs may still be starting.
func run(n *lab.Node, stdin string, words ...string) (out []byte, err error) {
	for range 50 {
		var output bytes.Buffer
		command := exec.Command(words[0], words[1:]...)
		command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &output, &output
		if err := n.Spawn(command); err != nil {
			return nil, err
		}
		if err = command.Wait(); err == nil && !bytes.Contains(output.Bytes(), []byte(`"error"`)) {
			return output.Bytes(), nil
		}
		err = fmt.Errorf("%s failed: %s", words[0], output.Bytes())
		time.Sleep(100 * time.Millisecond)
	}
	return nil, err
}

func addTunnels(l *lab.Lab) error {
	keys := [2]*ecdh.PrivateKey{harness.Must(ecdh.X25519().GenerateKey(nil)), harness.Must(ecdh.X25519().GenerateKey(nil))}
	text := base64.StdEncoding.EncodeToString
	for i, near := range l.Links[0].Ends {
		node, far := l.Nodes[near.Node], l.Links[0].Ends[1-i]
		device := fmt.Sprintf("wg%d-%d", os.Getpid(), i) // its control socket is outside the namespace
		if err := node.Spawn(exec.Command("wireguard-go", "--foreground", device)); err != nil {
			return err
		}
		settings := fmt.Sprintf("[Interface]\nPrivateKey = %s\nListenPort = 51820\n[Peer]\nPublicKey = %s\nEndpoint = %s:51820\nAllowedIPs = 192.0.2.0/24\n",
			text(keys[i].Bytes()), text(keys[1-i].PublicKey().Bytes()), far.Address)
		if _, err := run(node, settings, "wg", "setconf", device, "/dev/stdin"); err != nil {
			return err
		}
		script := fmt.Sprintf(`address add 192.0.2.%[1]d/24 dev %[2]s
			link set %[2]s up
			link add vx0 up type vxlan id 1 remote %[3]s dstport 4789 dev %[4]s
			address add 198.51.100.%[1]d/24 dev vx0
		`, i+1, device, far.Address, near.Interface)
		if _, err := run(node, script, "ip", "-batch", "-"); err != nil {
			return err
		}
	}
	return nil
}

// stream returns the bits a second of one TCP stream.
func stream(from, to *lab.Node, address string) (float64, error) {
	server := exec.Command("iperf3", "--server", "--one-off")
	if err := to.Spawn(server); err != nil {
		return 0, err
	}
	out, err := run(from, "", "iperf3", "--client", address, "--time", "2", "--json")
	if err != nil {
		return 0, err
	}
	var result struct {
		End struct {
			Received struct {
				Rate float64 `json:"bits_per_second"`
			} `json:"sum_received"`
		}
	}
	if err := json.Unmarshal(out, &result); err != nil {
		return 0, err
	}
	return result.End.Received.Rate, server.Wait()
}
