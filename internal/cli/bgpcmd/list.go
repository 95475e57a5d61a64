package bgpcmd

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/waymark-routing/waymark/internal/report"
)

// A listWriter streams a result that ends in one long list.
type listWriter struct {
	w       io.Writer
	rows    report.RowWriter // nil for JSON
	encoder *json.Encoder
	encoded bytes.Buffer
	started bool
	err     error
}

// A field is a part of a JSON result that comes before its list.
type field struct {
	name  string
	value any
}

func newListWriter(w io.Writer, format report.Format, head []field, name string, columns []string) *listWriter {
	l := &listWriter{w: w}
	if format != report.JSON {
		l.rows = report.NewRowWriter(w, format, columns)
		return l
	}
	l.encoder = json.NewEncoder(&l.encoded)
	l.encoder.SetEscapeHTML(false)
	fmt.Fprint(w, "{")
	for _, f := range head {
		fmt.Fprintf(w, "\n  %q: %s,", f.name, l.encode(f.value))
	}
	fmt.Fprintf(w, "\n  %q: [", name)
	return l
}

func (l *listWriter) encode(value any) []byte {
	l.encoded.Reset()
	if err := l.encoder.Encode(value); err != nil {
		l.err = err
	}
	return bytes.TrimSuffix(l.encoded.Bytes(), []byte("\n"))
}

// add writes an item as JSON, or else its cells.
func (l *listWriter) add(item any, cells func() []any) {
	if l.rows != nil {
		l.rows.Row(cells()...)
		return
	}
	if l.started {
		fmt.Fprint(l.w, ",")
	}
	l.started = true
	fmt.Fprintf(l.w, "\n    %s", l.encode(item))
}

func (l *listWriter) close() error {
	switch {
	case l.rows != nil:
		l.rows.Flush()
	case l.started:
		fmt.Fprint(l.w, "\n  ]\n}\n")
	default:
		fmt.Fprint(l.w, "]\n}\n")
	}
	return l.err
}
