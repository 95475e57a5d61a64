package traffic

import (
	"errors"
	"fmt"
	"net/netip"
	"runtime"
	"strings"
	"testing"
)

func TestMistakes(t *testing.T) {
	v := testVocabulary(t)
	for _, c := range []struct {
		text   string
		offset int
		want   string
	}{
		{"", 0, "ends where"},
		{"red and vioce", 8, `did you mean "voice"`},
		{"udp", 0, "proto == udp"},
		{"port == 80", 0, "unknown field"},
		{"dport = 80", 6, `write "=="`},
		{"dport == 65536", 9, "from 0 to 65535"},
		{"dscp == -1", 8, "from 0 to 63"},
		{"dport in 80-90", 9, "low..high"},
		{"dport in 90..80", 9, "backwards"},
		{"dport in [80 90]", 13, `"," or "]"`},
		{"src in 10.1.2.3/16", 7, "10.1.0.0/16"},
		{"src in 10.0.0.1..::1", 7, "mixes"},
		{"(red or blue", 12, `")"`},
		{"red && blue", 4, `write "and"`},
		{strings.Repeat("(", 1e6), maxNesting, "nest"},
	} {
		_, err := v.Parse(c.text)
		mistake, ok := errors.AsType[*Error](err)
		if !ok || mistake.Offset != c.offset || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40s: got %#v, want %q at %d", c.text, err, c.want, c.offset)
		}
	}
}

func TestSpellingsMeanTheSame(t *testing.T) {
	v := testVocabulary(t)
	for _, pair := range [][2]string{
		{"VOICE And NOT Red", "voice and not red"},
		{"Proto==UDP and(dscp==EF)", "voice"},
		{"red or blue and not voice", "red or (blue and (not voice))"},
		{"dport in [1 .. 5, 3..9, 10,]", "dport >= 1 and dport <= 10"},
		{"dport < 0 or dport > 65535 or dport in []", "false"},
		{"src in 0.0.0.0/0", "not dst in ::/0"},
		{"src in 10.0.0.0/8 and dst in fd00::/8", "false"},
		{"src == ::ffff:10.0.0.1 and src == 10.0.0.1", "false"},
	} {
		if mustParse(t, v, pair[0]) != mustParse(t, v, pair[1]) {
			t.Errorf("%s differs from %s", pair[0], pair[1])
		}
	}
}

func TestVocabularyMistakes(t *testing.T) {
	for _, c := range []struct {
		classes    []Class
		name, want string
	}{
		{[]Class{{"a", "b"}, {"b", "red or a"}}, "b", "cycle: a > b > a"},
		{[]Class{{"a", "b"}, {"b", "dport =="}}, "b", "ends where"},
		{[]Class{{"red", "true"}}, "red", "twice"},
		{[]Class{{"dport", "true"}}, "dport", "cannot be the name"},
	} {
		_, err := NewVocabulary([]string{"red"}, c.classes)
		if mistake, ok := errors.AsType[*Error](err); !ok || mistake.Name != c.name || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %#v", c.classes, err)
		}
	}
}

func TestExponentialPredicateIsRefused(t *testing.T) {
	var flags, terms []string
	for i := range 40 {
		a, b := fmt.Sprint("f", i), fmt.Sprint("f", 100+i)
		flags, terms = append(flags, a, b), append(terms, a+" and "+b)
	}
	v, err := NewVocabulary(flags, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := v.Parse(strings.Join(terms, " or ")); err == nil || !strings.Contains(err.Error(), "intricate") {
		t.Errorf("got %v", err)
	}
}

func TestEqualityOutlivesGarbage(t *testing.T) {
	const text = "dst in 10.1.0.0/16 and dport == 7"
	kept := mustParse(t, nil, text)
	for i := range 30_000 {
		mustParse(t, nil, fmt.Sprint("sport == ", i))
		if i%10_000 == 0 {
			runtime.GC()
		}
	}
	if mustParse(t, nil, text) != kept {
		t.Error("the same text gave another predicate")
	}
}

func TestMatchingDoesNotAllocate(t *testing.T) {
	p := mustParse(t, testVocabulary(t), "lab and not red and dport == 443")
	packet := Packet{Src: netip.MustParseAddr("10.9.1.1"), Dst: netip.MustParseAddr("10.1.1.1"), DstPort: 443}
	matched := false
	if n := testing.AllocsPerRun(10, func() { matched = p.Matches(packet) }); n != 0 || !matched {
		t.Errorf("%v allocations, matched %v", n, matched)
	}
}

func FuzzParse(f *testing.F) {
	for _, atom := range atoms {
		f.Add("not (red or " + atom.text + ") and dport != 7")
	}
	v := testVocabulary(f)
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := v.Parse(text); err == nil && mustParse(t, v, v.Format(p)) != p {
			t.Errorf("%s prints as %s", text, v.Format(p))
		}
	})
}
