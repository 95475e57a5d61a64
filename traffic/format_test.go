package traffic

import (
	"fmt"
	"strings"
	"testing"
)

func TestFormatIsShort(t *testing.T) {
	v := testVocabulary(t)
	for text, want := range map[string]string{
		"red or not red":                               "true",
		"dscp == ef and proto == 17":                   "voice",
		"proto != udp or dscp != 46":                   "not voice",
		"not red and voice":                            "voice and not red",
		"not (voice or lab)":                           "not voice and not lab",
		"dport in [443, 80] or voice":                  "voice or dport in [80, 443]",
		"(voice or dport == 22) and not red":           "not red and (voice or dport == 22)",
		"red and dport == 22 and not voice":            "red and not voice and dport == 22",
		"not (red and lab)":                            "not (red and lab)",
		"src in 10.9.0.0/17 or src in 10.9.128.0/17":   "src in 10.9.0.0/16",
		"dport > 1023":                                 "dport >= 1024",
		"not dport == 22":                              "dport != 22",
		"dst in 10.0.0.0/8 and not dst in 10.1.0.0/16": "dst in 10.0.0.0/8 and not (dst in 10.1.0.0/16)",
		"not dst in 10.1.0.0/16":                       "not (dst in 10.1.0.0/16)",
		"dst in 10.0.0.3..10.0.0.200":                  "dst in 10.0.0.3..10.0.0.200",
		"dst in fd00::/8 and dport in 1000..2000":      "dst in fd00::/8 and dport in 1000..2000",
	} {
		if got := v.Format(mustParse(t, v, text)); got != want {
			t.Errorf("%s prints as %s, want %s", text, got, want)
		}
	}
}

func TestManyExceptionsPrintAsExceptions(t *testing.T) {
	var rules []string
	for i := range 60 {
		rules = append(rules, fmt.Sprintf("not (dst in 10.%d.0.0/16 and dport == %d)", 2*i, 1000+2*i))
	}
	text := strings.Join(rules, " and ")
	if got := mustParse(t, nil, text).String(); got != text {
		t.Errorf("got %s", got)
	}
}
