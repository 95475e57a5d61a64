package routecmd

import (
	"io"
	"sync"

	"github.com/waymark-routing/waymark/internal/report"
)

// batch is some routes, laid out by a worker so that the writer has little to do.
type batch struct {
	json []byte  // each route after a comma
	rows [][]any // or these, for the other formats
	size int     // in hops
}

var batches = sync.Pool{New: func() any { return new(batch) }}

func (s *sheet) add(b *batch, l line) {
	if b.size += len(l.nodes); s.format == report.JSON {
		b.json = s.appendJSON(append(b.json, ",\n  "...), l)
	} else {
		b.rows = append(b.rows, s.cells(l))
	}
}

// printer writes batches as one result. It writes nothing before the first
// route, so a run that fails by then leaves no output.
type printer struct {
	*sheet
	w       io.Writer
	rows    report.RowWriter
	started bool
}

func (p *printer) print(b *batch) error {
	if b.size == 0 {
		return nil
	}
	text := b.json
	if !p.started {
		p.start()
		text = text[min(len(","), len(text)):]
	}
	for _, row := range b.rows {
		p.rows.Row(row...)
	}
	_, err := p.w.Write(text) // even if empty, this tells of an earlier failure
	*b = batch{json: b.json[:0], rows: b.rows[:0]}
	batches.Put(b)
	return err
}

func (p *printer) start() {
	if p.started = true; p.format == report.JSON {
		_, _ = io.WriteString(p.w, `{"routes": [`) // errors surface at the flush
	} else {
		p.rows = report.NewRowWriter(p.w, p.format, p.columns())
	}
}

// finish ends the result. JSON gets more fields, each after a comma.
func (p *printer) finish(more []byte) error {
	closing := "\n]"
	if !p.started {
		if closing = "]"; p.format == report.Plain {
			return nil
		}
		p.start()
	}
	if p.format != report.JSON {
		p.rows.Flush()
		return nil
	}
	_, err := io.WriteString(p.w, closing+string(more)+"}\n")
	return err
}
