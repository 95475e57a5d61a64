package netfile

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

func parseXML(f *input.File) (element, error) {
	b := newTreeBuilder(f, input.CountMarks(f.Text, "<=")-strings.Count(f.Text, "</"))
	decoder := xml.NewDecoder(strings.NewReader(f.Text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // already decoded
	var text []byte                                                                          // since the last tag
	for b.err == nil {
		offset := int(decoder.InputOffset())
		token, err := decoder.Token()
		var syntax *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF):
			return b.finish()
		case errors.As(err, &syntax) && strings.Contains(syntax.Msg, "unexpected EOF"):
			b.failCutOff()
		case syntax != nil:
			b.fail(int(decoder.InputOffset()), input.Errorf("bad XML: %s", syntax.Msg))
		case err != nil:
			b.fail(offset, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			b.open(token.Name.Local, offset)
			for _, a := range token.Attr {
				b.add(element{name: a.Name.Local, text: a.Value, offset: offset})
			}
			text = text[:0]
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			b.top().text, text = string(text), text[:0]
			b.close()
		}
	}
	return b.finish()
}
