package traffic

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

// formula is a predicate's text beside its plain meaning.
type formula struct {
	text  string
	holds func(Packet) bool
}

func inPrefix(prefix string, a netip.Addr) bool { return netip.MustParsePrefix(prefix).Contains(a) }

var atoms = []formula{
	{"red", func(p Packet) bool { return slices.Contains(p.Flags, "red") }},
	{"blue", func(p Packet) bool { return slices.Contains(p.Flags, "blue") }},
	{"voice", func(p Packet) bool { return p.Proto == 17 && p.DSCP == 46 }},
	{"lab", func(p Packet) bool { return inPrefix("10.9.0.0/16", p.Src) || inPrefix("fd00:9::/32", p.Src) }},
	{"proto == udp", func(p Packet) bool { return p.Proto == 17 }},
	{"proto != 6", func(p Packet) bool { return p.Proto != 6 }},
	{"dscp >= 46", func(p Packet) bool { return p.DSCP >= 46 }},
	{"dport < 80", func(p Packet) bool { return p.DstPort < 80 }},
	{"dport in [80, 443]", func(p Packet) bool { return p.DstPort == 80 || p.DstPort == 443 }},
	{"dport in 80..65535", func(p Packet) bool { return p.DstPort >= 80 }},
	{"sport > 1023", func(p Packet) bool { return p.SrcPort > 1023 }},
	{"src in 10.0.0.0/8", func(p Packet) bool { return inPrefix("10.0.0.0/8", p.Src) }},
	{"dst in ::/0", func(p Packet) bool { return p.Dst.Is6() }},
	{"dst in [10.9.0.0/16, fd00:9::/32]", func(p Packet) bool { return inPrefix("10.9.0.0/16", p.Dst) || inPrefix("fd00:9::/32", p.Dst) }},
}

func testVocabulary(t testing.TB) *Vocabulary {
	v, err := NewVocabulary([]string{"red", "blue"}, []Class{
		{"voice", "proto == udp and dscp == 46"},
		{"lab", "src in 10.9.0.0/16 or src in fd00:9::/32"},
	})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func randomFormula(r *rand.Rand, depth int) formula {
	if depth == 0 {
		return atoms[r.IntN(len(atoms))]
	}
	a, b := randomFormula(r, depth-1), randomFormula(r, r.IntN(depth))
	switch r.IntN(5) {
	case 0:
		return formula{fmt.Sprintf("not (%s)", a.text), func(p Packet) bool { return !a.holds(p) }}
	case 1, 2:
		return formula{fmt.Sprintf("(%s) and (%s)", a.text, b.text), func(p Packet) bool { return a.holds(p) && b.holds(p) }}
	}
	return formula{fmt.Sprintf("(%s) or (%s)", a.text, b.text), func(p Packet) bool { return a.holds(p) || b.holds(p) }}
}

// everyKindOfPacket has a packet for each way in which the atoms can turn out.
func everyKindOfPacket() []Packet {
	packets := []Packet{{}}
	vary := func(n int, set func(*Packet, int)) {
		var all []Packet
		for _, p := range packets {
			for i := range n {
				set(&p, i)
				all = append(all, p)
			}
		}
		packets = all
	}
	ends := [][2]string{
		{"10.9.0.0", "10.9.255.255"}, {"10.10.0.0", "10.9.0.0"}, {"11.0.0.0", "10.9.0.1"},
		{"10.9.255.255", "10.8.255.255"}, {"10.0.0.0", "255.255.255.255"}, {"9.255.255.255", "0.0.0.0"},
		{"fd00:9::", "fd00:9::1"}, {"fd00:a::", "fd00:9::"}, {"fd00:9:ffff::", "::"}, {"::", "ffff::"},
	}
	vary(len(ends), func(p *Packet, i int) {
		p.Src, p.Dst = netip.MustParseAddr(ends[i][0]), netip.MustParseAddr(ends[i][1])
	})
	vary(3, func(p *Packet, i int) { p.Proto = []uint8{1, 6, 17}[i] })
	vary(3, func(p *Packet, i int) { p.DSCP = []uint8{45, 46, 47}[i] })
	vary(3, func(p *Packet, i int) { p.DstPort = []uint16{79, 80, 81}[i] })
	vary(2, func(p *Packet, i int) { p.SrcPort = []uint16{1023, 1024}[i] })
	vary(4, func(p *Packet, i int) { p.Flags = [][]string{nil, {"red"}, {"blue"}, {"red", "blue"}}[i] })
	return packets
}

func TestAgreesWithTruthTables(t *testing.T) {
	r, v, packets := rand.New(rand.NewPCG(1, 2)), testVocabulary(t), everyKindOfPacket()
	for range 150 {
		f, g := randomFormula(r, r.IntN(5)), randomFormula(r, r.IntN(3))
		p, q := mustParse(t, v, f.text), mustParse(t, v, g.text)
		empty, implies, overlaps, equal := true, true, false, true
		for _, packet := range packets {
			inF, inG := f.holds(packet), g.holds(packet)
			if p.Matches(packet) != inF {
				t.Fatalf("%s matches %v: got %v", f.text, packet, !inF)
			}
			empty, implies = empty && !inF, implies && (!inF || inG)
			overlaps, equal = overlaps || inF && inG, equal && inF == inG
		}
		got := [4]bool{p.Empty(), p.Implies(q), p.Overlaps(q), p == q}
		if want := [4]bool{empty, implies, overlaps, equal}; got != want {
			t.Fatalf("%s against %s: empty, implies, overlaps, equal = %v, want %v", f.text, g.text, got, want)
		}
		if example, ok := p.Example(); ok == empty || ok && !f.holds(example) {
			t.Fatalf("%s: example %v, %v", f.text, example, ok)
		}
	}
}

func TestPrintedPredicatesParseAgain(t *testing.T) {
	r, v := rand.New(rand.NewPCG(3, 4)), testVocabulary(t)
	written, printed := 0, 0
	for range 500 {
		f := randomFormula(r, r.IntN(6))
		p := mustParse(t, v, f.text)
		for _, text := range []string{v.Format(p), p.String()} {
			if mustParse(t, v, text) != p {
				t.Fatalf("%s\nprints as\n%s", f.text, text)
			}
		}
		written, printed = written+len(f.text), printed+len(v.Format(p))
	}
	if printed > written {
		t.Errorf("printed %d bytes for the %d that were written", printed, written)
	}
}

func mustParse(t testing.TB, v *Vocabulary, text string) Predicate {
	t.Helper()
	p, err := v.Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return p
}
