package input

import (
	"strings"
	"testing"
)

func TestLongBrackets(t *testing.T) {
	list := "[" + strings.Repeat("1,", maxKeylessValues+1) + "1]"
	for text, want := range map[string]bool{
		"a: " + list:                              false,
		`{"a":` + "\n" + list + "}":               false,
		"# [\na:\n- '['\n- \"\\\"[\"\nb: " + list: false,
		"a:\n- [1]\nb: " + list:                   false,
		"a:\n- " + list:                           true,
		"a: [" + list + "]":                       true,
	} {
		if _, got := findLongKeyless(text); got != want {
			t.Errorf("%.40q: got %v", text, got)
		}
	}
	_, err := (&File{Name: "f", Text: "a:\n- " + list}).YAML()
	wantError(t, err, "f:2:3: these brackets hold more than")
}

func TestPositionsInJSON(t *testing.T) {
	doc, err := (&File{Name: "f", Text: "{\"a\": [1,\n 2]}"}).YAML()
	if err != nil {
		t.Fatal(err)
	}
	if items := doc.Root.Lookup("a").List(); items[0].Pos().String() != "f:1:8" || items[1].Pos().String() != "f:2:2" {
		t.Errorf("got %v and %v", items[0].Pos(), items[1].Pos())
	}
	_, err = (&File{Name: "f", Text: `{"a": @}`}).YAML()
	wantError(t, err, "f:1:7: bad YAML")
}
