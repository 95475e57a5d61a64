package ascmd

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/report"
)

// write streams the paths: there is one for nearly every AS.
func (q *query) write(ctx context.Context, w io.Writer, format report.Format) error {
	switch {
	case format == report.JSON:
		q.writeJSON(ctx, w)
	case q.before != nil:
		q.writeChanges(w, format)
	default:
		q.writeRows(ctx, w, format)
	}
	return ctx.Err()
}

func (q *query) writeRows(ctx context.Context, w io.Writer, format report.Format) {
	columns := []string{"from", "hops"}
	if q.graph.HasCosts() {
		columns = append(columns, "cost")
	}
	rows := report.NewRowWriter(w, format, append(columns, "path"))
	defer rows.Flush()
	for _, u := range q.sources {
		entry := q.routes.Internal[u]
		if entry.Next == asgraph.NoRoute || ctx.Err() != nil {
			continue
		}
		cells := []any{uint32(q.graph.ASN(u)), entry.Hops}
		if q.graph.HasCosts() {
			cells = append(cells, costOf(entry.Length))
		}
		rows.Row(append(cells, q.describe(q.routes.Path(u)))...)
	}
}

func (q *query) writeChanges(w io.Writer, format report.Format) {
	changed, lost := q.changed()
	if format == report.Plain {
		report.NewText(w).Linef("%s", changeSentence(len(changed), lost))
		if len(changed) == 0 {
			return
		}
		fmt.Fprint(w, "\n")
	}
	rows := report.NewRowWriter(w, format, []string{"from", "when", "path"})
	for _, u := range changed {
		rows.Row(uint32(q.graph.ASN(u)), "before", q.describe(q.before.Path(u)))
		rows.Row(uint32(q.graph.ASN(u)), "after", q.describe(q.routes.Path(u)))
	}
	rows.Flush()
}

func changeSentence(changed, lost int) string {
	return fmt.Sprintf("Routes that the failures change: %d. Routes lost: %d.", changed-lost, lost)
}

// describe marks each hop with what it is to the AS before it: "7 -provider-> 3 -customer-> 9".
func (q *query) describe(path []int32) string {
	if path == nil {
		return "no route"
	}
	text := q.appendASN(nil, path[0])
	for i, v := range path[1:] {
		role, _ := q.whole.Role(path[i], v)
		text = q.appendASN(append(append(append(text, " -"...), role.String()...), "-> "...), v)
	}
	return string(text)
}

func (q *query) appendASN(text []byte, u int32) []byte {
	return strconv.AppendUint(text, uint64(q.graph.ASN(u)), 10)
}

// writeJSON writes a route to a line.
func (q *query) writeJSON(ctx context.Context, w io.Writer) {
	var line []byte
	list := func(name string, sources []int32, fields func(u int32) bool) {
		fmt.Fprint(w, `  "`+name+`": [`)
		separator, end := "\n", "]"
		for _, u := range sources {
			line = q.appendASN(append(append(line[:0], separator...), `    {"from": `...), u)
			if ctx.Err() == nil && fields(u) {
				fmt.Fprintf(w, "%s}", line)
				separator, end = ",\n", "\n  ]"
			}
		}
		fmt.Fprint(w, end)
	}
	fmt.Fprint(w, "{\n")
	list("routes", q.sources, func(u int32) bool {
		path := q.routes.Path(u)
		line = q.appendRoles(q.appendPath(line, "path", path), path)
		if q.graph.HasCosts() {
			line = report.AppendNumber(append(line, `, "cost": `...), costOf(q.routes.Internal[u].Length))
		}
		return path != nil
	})
	if q.before != nil {
		fmt.Fprint(w, ",\n")
		changed, _ := q.changed()
		list("changes", changed, func(u int32) bool {
			line = q.appendPath(q.appendPath(line, "before", q.before.Path(u)), "after", q.routes.Path(u))
			return true
		})
	}
	fmt.Fprint(w, "\n}\n")
}

func (q *query) appendPath(line []byte, name string, path []int32) []byte {
	line = append(append(append(line, `, "`...), name...), `": [`...)
	for i, u := range path {
		if i > 0 {
			line = append(line, ", "...)
		}
		line = q.appendASN(line, u)
	}
	return append(line, ']')
}

func (q *query) appendRoles(line []byte, path []int32) []byte {
	line = append(line, `, "roles": [`...)
	for i := 1; i < len(path); i++ {
		if i > 1 {
			line = append(line, ", "...)
		}
		role, _ := q.whole.Role(path[i-1], path[i])
		line = append(append(append(line, '"'), role.String()...), '"')
	}
	return append(line, ']')
}
