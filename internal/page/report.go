package page

import (
	"fmt"

	"github.com/waymark-routing/waymark/internal/report"
)

// TableOf shows a command's table on a page.
func TableOf(title string, table *report.Table) Table {
	block := Table{Title: title, Columns: table.Columns}
	for _, row := range table.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cell != nil {
				cells[i] = fmt.Sprint(cell)
			}
		}
		block.Rows = append(block.Rows, Row{Cells: cells})
	}
	return block
}
