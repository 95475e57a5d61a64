package input

import (
	"strings"
	"testing"
)

func readPrices(text string, headerOptional bool) (string, error) {
	spec := TableSpec{Columns: [][]string{{"item", "name"}, {"price"}}, HeaderOptional: headerOptional}
	table, err := (&File{Name: "f", Text: text}).Table(spec)
	if err != nil {
		return "", err
	}
	var out []string
	for i, row := range table.Rows {
		price, err := table.Number(i, 1)
		if err != nil {
			return "", err
		}
		out = append(out, row[0].Text+"="+price)
	}
	return strings.Join(out, " "), nil
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	for _, text := range []string{
		"item,price\na,1.5\nb,2000",
		"Price list, \"May\n\nPRICE (EUR);Name;\n1,5;a;\n;;\n2.000;b;\n",
		"sep=;\nitem;price\na;1.5\nb;2,000\nTotal\n",
		"item\tnote\tprice\na\t\t1,5\n# a remark\nitem\tnote\tprice\nb\t\t2 000\n",
		"\"item\", \"price\"\n\"a\", \"1.5\"\nb, \"2,000\"\n",
		"| item | price |\n|---|---|\n| a | 1.5 |\n| b | 2000 |\n",
	} {
		if got, err := readPrices(text, false); got != "a=1.5 b=2000" || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	if got, err := readPrices("# prices\na;1,5\nb;7", true); got != "a=1.5 b=7" || err != nil {
		t.Errorf("without a header: got %q, %v", got, err)
	}
	if got, err := readPrices("item,price\na,1.234", false); got != "a=1.234" || err != nil {
		t.Errorf("three decimals: got %q, %v", got, err)
	}
}

func TestTableMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"item;price\na;1,234":       `f:2:3: "1,234" may mean 1234 or 1.234`,
		"item;price\na;1.234":       `f:2:3: "1.234" may mean 1.234 or 1234`,
		"title\nitem,price\na,1,5":  `f:3:5: "5" is in a column that has no heading`,
		"item,price\na,12 kg":       `f:2:3: "12 kg" is not a number`,
		"item,price\na":             `f:2:1: this row has no "price"`,
		"item,price\n\"a,1\nb,2":    `f:2: extraneous or missing "`,
		"item,price,Price\na,1,2\n": `f:1:12: two columns are headed "Price"`,
		"a,1":                       "f:1:1: found no header row",
	} {
		_, err := readPrices(text, false)
		wantError(t, err, want)
	}
}

func FuzzTable(f *testing.F) {
	f.Add("title\nitem;price (EUR)\na;1.234,5\n\"b\";2", true)
	f.Fuzz(func(t *testing.T, text string, headerOptional bool) {
		if _, err := readPrices(text, headerOptional); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("error %q names no file", err)
		}
	})
}
