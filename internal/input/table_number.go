package input

import "strings"

// decimalMarks is the set of decimal marks under which some text is a number.
type decimalMarks uint8

const (
	point decimalMarks = 1 << iota
	comma
	eitherMark = point | comma
)

// Number returns a cell as a plain decimal such as 1234.5. It reads decimal
// commas and thousands separators. For a value such as 1,234 the other numbers
// of the column decide, then those of the table; if none does, it is refused.
func (t *Table) Number(row, column int) (string, error) {
	cell := t.Rows[row][column]
	withPoint, withComma, marks := readings(cell.Text)
	if marks == eitherMark && withPoint != withComma {
		marks = t.decimalMark(column)
		if marks == eitherMark && t.separator != ';' && !strings.Contains(cell.Text, ",") {
			marks = point // nothing suggests a locale with decimal commas
		}
		if marks != point && marks != comma {
			return "", cell.Pos.Errorf("%s may mean %s or %s", Quote(cell.Text), withPoint, withComma).
				WithHint("save numbers without thousands separators, and give this one more or fewer than three decimals")
		}
	}
	switch marks {
	case 0:
		_, err := Number(cell.Text)
		return "", cell.Pos.Wrap(err)
	case comma:
		return withComma, nil
	}
	return withPoint, nil
}

// Float is like Number, and parses the result.
func (t *Table) Float(row, column int) (float64, error) {
	s, err := t.Number(row, column)
	if err != nil {
		return 0, err
	}
	x, err := Float(s)
	return x, t.Rows[row][column].Pos.Wrap(err)
}

// decimalMark returns the marks that fit every number of the column or, if
// both do, every number of the table.
func (t *Table) decimalMark(column int) decimalMarks {
	if t.marks == nil {
		t.marks = make([]decimalMarks, len(t.Header))
		for c := range t.marks {
			t.marks[c] = eitherMark
			for _, row := range t.Rows {
				if _, _, marks := readings(row[c].Text); marks != 0 {
					t.marks[c] &= marks
				}
			}
		}
	}
	marks := t.marks[column]
	if marks == eitherMark {
		for _, other := range t.marks {
			marks &= other
		}
	}
	return marks
}

func readings(s string) (withPoint, withComma string, marks decimalMarks) {
	s = strings.Map(plainDigit, s)
	withPoint, ok := reading(s, ".", ",")
	if ok {
		marks |= point
	}
	withComma, ok = reading(s, ",", ".")
	if ok {
		marks |= comma
	}
	return withPoint, withComma, marks
}

// reading returns s as a plain decimal, given its decimal and thousands marks.
// Spaces and apostrophes always separate thousands.
func reading(s, decimal, thousands string) (string, bool) {
	whole, fraction, hasFraction := strings.Cut(s, decimal)
	for _, mark := range []string{thousands, " ", "'", "’"} {
		if !strings.Contains(whole, mark) {
			continue
		}
		groups := strings.Split(strings.TrimLeft(whole, "+-"), mark)
		for i, group := range groups {
			leading := i == 0 && len(group) >= 1 && len(group) <= 3 && group[0] != '0'
			if !allDigits(group) || !leading && (i == 0 || len(group) != 3) {
				return "", false
			}
		}
		whole = strings.ReplaceAll(whole, mark, "")
		break
	}
	if hasFraction {
		whole += "." + fraction
	}
	whole = strings.TrimPrefix(whole, "+")
	return whole, IsNumber(whole)
}

// IsNumber reports whether a cell looks like a number, with either decimal mark.
func (t *Table) IsNumber(row, column int) bool {
	_, _, marks := readings(t.Rows[row][column].Text)
	return marks != 0
}
