package parse

import (
	"strconv"
	"strings"

	"github.com/waymark-routing/waymark/internal/bgp/config/device"
)

// Evidence is what a router's files show of the software that it runs.
type Evidence struct {
	// Routing is whether there is any statement about interfaces or routing.
	Routing bool
	// Foreign names a dialect that is not read, and ForeignAt the line that shows it.
	Foreign   string
	ForeignAt device.Pos

	software   device.Software
	frr, ios   int // lines that only the one would have
	quagga     bool
	notQuagga  bool
	hasVersion bool
}

// Add looks at one more text.
func (e *Evidence) Add(t Text) {
	path := strings.ToLower(t.Start.File)
	if strings.Contains(path, "etc/quagga") || strings.Contains(path, `etc\quagga`) || strings.HasSuffix(path, "quagga.conf") {
		e.quagga = true
	}
	var s statement
	for pos, line := range t.lines() {
		s.reset(pos, line)
		if name := foreignDialect(&s); name != "" && e.Foreign == "" {
			e.Foreign, e.ForeignAt = name, pos
		}
		if len(s.words) == 0 {
			e.quagga = e.quagga || strings.Contains(line, "Quagga") || strings.Contains(line, "Zebra configuration saved")
			continue
		}
		s.next = 0
		e.weigh(&s)
	}
}

// AddZebra records that the files are named as those of FRR and Quagga are.
func (e *Evidence) AddZebra() { e.frr += 1 << 20 }

func (e *Evidence) weigh(s *statement) {
	const decisive = 1 << 10
	switch {
	case s.take("frr version"):
		e.frr += decisive
		e.software.Version, e.hasVersion = frrVersion(s.peek())
		e.notQuagga = true
	case s.take("frr defaults"):
		e.frr += decisive
		e.software.Datacenter, e.notQuagga = s.either("datacenter"), true
	case s.either("bgp ebgp-requires-policy", "bgp community-list", "bgp large-community-list", "bgp as-path access-list"):
		e.frr, e.notQuagga = e.frr+decisive, true
	case s.either("log file", "log stdout", "log syslog", "service integrated-vtysh-config", "on-match", "ospf router-id", "iface",
		"bgp network import-check", "ip forwarding", "ipv6 forwarding", "router ospf6", "router ripng"):
		e.frr += decisive
	case s.either("boot-start-marker", "service timestamps", "ip cef", "line con", "ip bgp-community", "ip classless"),
		s.take("version") && strings.Contains(s.peek(), "."):
		e.ios += decisive
	case s.take("interface", "int") && s.more():
		e.Routing = true
		if name := s.peek(); name[0] >= 'A' && name[0] <= 'Z' || strings.Contains(name, "/") {
			e.ios += 2
		} else {
			e.frr++
		}
	case s.take("router bgp", "router ospf", "router rip", "router isis"):
		e.Routing = true
	case s.take("ip address", "network", "ip route") && s.atAddress():
		if strings.Contains(s.word(""), "/") {
			e.frr += min(1, 2-min(2, e.ios)) // IOS-like files have these too, so they count only alone
		} else if s.either("mask") || s.atAddress() {
			e.ios += 2
		}
	}
}

func frrVersion(text string) (device.Version, bool) {
	digits := func(s string) (int, bool) {
		end := strings.IndexFunc(s+" ", func(c rune) bool { return c < '0' || c > '9' })
		n, err := strconv.Atoi(s[:end])
		return n, err == nil && n < 100
	}
	major, ok := digits(text)
	_, rest, _ := strings.Cut(text, ".")
	minor, hasMinor := digits(rest)
	if !hasMinor {
		minor = 0
	}
	return device.Version(100*major + minor), ok
}

// Software returns what the evidence points to.
func (e *Evidence) Software() device.Software {
	switch {
	case e.ios > e.frr:
		return device.Software{Dialect: device.IOS}
	case e.quagga && !e.notQuagga:
		return device.Software{Dialect: device.Quagga}
	}
	software := e.software
	if !e.hasVersion {
		software.Version = device.AssumedVersion
	}
	return software
}

// foreignDialect names the dialect of a line that none of ours has.
func foreignDialect(s *statement) string {
	if len(s.words) == 0 {
		switch comment := strings.TrimSpace(s.text); {
		case strings.HasPrefix(comment, "!! IOS XR"):
			return "Cisco IOS XR"
		case strings.HasPrefix(comment, "!Command: show running-config"):
			return "Cisco NX-OS"
		case strings.HasPrefix(comment, "! device:") && strings.Contains(comment, "EOS"):
			return "Arista EOS"
		}
		return ""
	}
	switch {
	case s.indent > 0:
		if s.take("ipv4 address") {
			return "Cisco IOS XR"
		}
	case s.take("feature bgp", "feature ospf", "feature isis", "feature interface-vlan", "boot nxos", "vdc", "vrf context"):
		return "Cisco NX-OS"
	case s.take("set protocols bgp system-as", "set interfaces ethernet"):
		return "VyOS"
	case s.take("set system", "set interfaces", "set protocols", "set routing-options", "set policy-options",
		"system {", "interfaces {", "protocols {", "routing-options {", "policy-options {"):
		return "Junos"
	case s.take("end-policy", "route-policy") && len(s.words) <= 2:
		return "Cisco IOS XR"
	case s.take("service routing protocols model", "transceiver qsfp default-mode"):
		return "Arista EOS"
	case s.take("protocol bgp", "protocol device", "protocol kernel", "template bgp"):
		return "BIRD"
	case s.take("sysname"):
		return "Huawei VRP"
	case strings.HasPrefix(s.words[0], "/routing"):
		return "MikroTik RouterOS"
	}
	return ""
}
