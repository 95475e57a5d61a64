package netfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/network"
)

var linkTable = input.TableSpec{Columns: [][]string{
	{"from", "source", "src", "a", "node a", "site a", "a end", "node1", "from node", "source node", "tail"},
	{"to", "target", "destination", "dst", "dest", "b", "z", "node b", "site b", "b end", "z end", "node2", "to node", "target node", "head"},
}}

// linkSheet is a table of links, and which of its columns say what. -1 is none.
type linkSheet struct {
	*input.Table
	name, allow, oneway, srlg int
	metrics                   []metricColumn
}

type metricColumn struct {
	column, metric int
	percent        []bool // by row
}

func (d *draft) readCSV() error {
	if err := d.define(); err != nil {
		return err
	}
	t, err := d.file.Table(linkTable)
	if err != nil {
		return err
	}
	s := &linkSheet{
		Table: t, name: t.Column("name", "link", "link name", "link id", "id"), allow: t.Column("allow"),
		oneway: t.Column("oneway", "directed"), srlg: t.Column("srlg", "srlgs"),
	}
	if err := d.findMetricColumns(s); err != nil {
		return err
	}
	d.Links = make([]network.Link, len(t.Rows))
	lines := map[string]int{} // of the links' names
	for row, cells := range t.Rows {
		l := &d.Links[row]
		if err := d.readRow(l, s, row); err != nil {
			return err
		}
		if first, repeated := lines[l.Name]; repeated && l.Name != "" {
			return repeatedName("link", l.Name, first).At(cells[s.name].Pos)
		}
		lines[l.Name] = cells[0].Pos.Line
		d.placeLink(row, cells[0].Pos)
	}
	if s.oneway < 0 && d.listsBothDirections() {
		d.warnf(d.file.Pos(), "every row has its opposite, and each is read as a two-way link; if a row is one direction, add a column oneway")
	}
	return nil
}

func repeatedName(kind, name string, firstLine int) *input.Error {
	return input.Errorf("two %ss are named %s", kind, input.Quote(name)).WithHint("the first is on line %d; rename one", firstLine)
}

func (d *draft) findMetricColumns(s *linkSheet) error {
	var ignored []string
	for column, heading := range s.Header {
		if slices.Contains([]int{0, 1, s.name, s.allow, s.oneway, s.srlg}, column) {
			continue
		}
		unit := cutUnit(s.Table, column)
		a, percent := attribute{name: heading.Name}, make([]bool, len(s.Rows))
		for row, cells := range s.Rows {
			text, marked := strings.CutSuffix(cells[column].Text, "%")
			cells[column].Text, percent[row] = strings.TrimSpace(text), marked || heading.Unit == "%"
			if s.IsNumber(row, column) {
				a.numbers++
			} else if text != "" {
				a.texts++
			}
		}
		m, isMetric := a.metric()
		if !isMetric {
			ignored = append(ignored, input.Quote(heading.Name))
			continue
		}
		if m.Unit = unit; m.Combine == network.Loss {
			m.Unit = ""
		}
		metric, err := d.addForeignMetric(m)
		if err != nil {
			return heading.Pos.Wrap(err)
		}
		s.metrics = append(s.metrics, metricColumn{column, metric, percent})
	}
	if ignored != nil {
		d.notef(d.file.Pos(), "these columns hold no metric, and are ignored: %s", strings.Join(ignored, ", "))
	}
	return nil
}

var usualUnits = []string{"Tbit/s", "Gbit/s", "Mbit/s", "kbit/s", "Tb/s", "Gb/s", "Mb/s", "kb/s", "Tbps", "Gbps", "Mbps", "kbps", "Kbps", "ms", "µs", "us", "km"}

// cutUnit returns a column's unit, and cuts it from the cells. That is the unit
// of the heading, or else one that every cell has. Cells in another unit stay
// as they are, and are refused as numbers.
func cutUnit(t *input.Table, column int) string {
	unit := t.Header[column].Unit
	for _, candidate := range usualUnits {
		differs := func(row []input.Cell) bool {
			return row[column].Text != "" && !strings.HasSuffix(row[column].Text, candidate)
		}
		if unit == "" && !slices.ContainsFunc(t.Rows, differs) {
			unit = candidate
		}
	}
	for _, row := range t.Rows {
		if number := strings.TrimSpace(strings.TrimSuffix(row[column].Text, unit)); number != "" {
			row[column].Text = number
		}
	}
	return unit
}

func (d *draft) readRow(l *network.Link, s *linkSheet, row int) (err error) {
	cell := func(column int) input.Cell {
		if column < 0 {
			return input.Cell{}
		}
		return s.Rows[row][column]
	}
	l.From, l.To = d.introduce(cell(0).Text, cell(0).Pos), d.introduce(cell(1).Text, cell(1).Pos)
	l.Name, l.SRLG = cell(s.name).Text, asSet(splitList(cell(s.srlg).Text))
	if l.Allow, err = d.predicate(cell(s.allow).Text); err != nil {
		return cell(s.allow).Pos.Wrap(err)
	}
	if oneway := cell(s.oneway); oneway.Text != "" {
		if l.OneWay, err = input.Bool(oneway.Text); err != nil {
			return oneway.Pos.Wrap(err)
		}
	}
	for _, c := range s.metrics {
		if cell(c.column).Text == "" {
			continue
		}
		number, err := s.Number(row, c.column)
		if err != nil {
			return err
		}
		if c.percent[row] && d.Metrics[c.metric].Combine == network.Loss {
			number = hundredth(number)
		}
		if err := d.parseValue(l, c.metric, number); err != nil {
			return cell(c.column).Pos.Wrap(err)
		}
	}
	return nil
}

// hundredth divides a decimal by 100 without rounding it.
func hundredth(number string) string {
	digits, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	power, _ := strconv.ParseInt(exponent, 10, 32) // none is 0, and a huge one stays huge
	return digits + "e" + strconv.FormatInt(power-2, 10)
}

func (d *draft) listsBothDirections() bool {
	rows := map[[2]int]bool{}
	for _, l := range d.Links {
		rows[[2]int{l.From, l.To}] = true
	}
	return len(rows) > 1 && !slices.ContainsFunc(d.Links, func(l network.Link) bool { return !rows[[2]int{l.To, l.From}] })
}
