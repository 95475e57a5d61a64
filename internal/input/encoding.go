package input

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const saveAsUTF8 = "save the file as UTF-8"

// decode sets f.Text from the bytes of a file.
func (f *File) decode(raw string) error {
	if strings.HasPrefix(raw, "PK\x03\x04") || strings.HasPrefix(raw, "\xd0\xcf\x11\xe0") {
		return f.Pos().Errorf("this is a zip archive or an office document, not text").
			WithHint("unpack the archive, or save the sheet as CSV")
	}
	wide := wideEncoding(raw)
	if wide != nil {
		var err error
		if raw, err = wide.NewDecoder().String(raw); err != nil {
			return f.Pos().Wrap(err)
		}
	}
	f.Text = unifyLineEnds(strings.TrimSuffix(raw, "\x1a")) // DOS ends files with Ctrl-Z
	if i := strings.IndexByte(f.Text, 0); i >= 0 {
		return f.PosAt(i).Errorf("found a NUL byte, so this is not a text file").
			WithHint("expected text, plain or compressed once with gzip, bzip2, xz or zstd")
	}
	if isASCII(f.Text) {
		return nil
	}
	if i := strings.IndexRune(f.Text, utf8.RuneError); wide != nil && i >= 0 {
		return f.PosAt(i).Errorf("the UTF-16 or UTF-32 text is damaged or cut off").WithHint(saveAsUTF8)
	}
	if !utf8.ValidString(f.Text) {
		if err := f.decodeCodePage(); err != nil {
			return err
		}
	}
	invisible := strings.NewReplacer("\ufeff", "", "\u200b", "", "\u00a0", " ", "\u202f", " ")
	f.Text = norm.NFC.String(invisible.Replace(f.Text))
	return nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark or by the
// zero bytes of leading ASCII characters, as in YAML 1.2, section 5.2.
func wideEncoding(s string) encoding.Encoding {
	zeros := 0 // one bit for each of the first four bytes
	for i := range min(len(s), 4) {
		if s[i] == 0 {
			zeros |= 8 >> i
		}
	}
	switch {
	case strings.HasPrefix(s, "\xff\xfe\x00\x00"), zeros == 0b0111:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(s, "\x00\x00\xfe\xff"), zeros == 0b1110:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(s, "\xff\xfe"), zeros == 0b0101:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(s, "\xfe\xff"), zeros == 0b1010:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func unifyLineEnds(s string) string {
	if strings.IndexByte(s, '\r') < 0 {
		return s
	}
	// "\r\r\n" is what a CRLF file becomes when it is converted once more.
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(s)
}

func isASCII(s string) bool {
	var seen uint64
	for ; len(s) >= 8; s = s[8:] {
		seen |= uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
	}
	for i := range len(s) {
		seen |= uint64(s[i])
	}
	return seen&0x8080808080808080 == 0
}

// decodeCodePage converts text that is not UTF-8. It follows an XML
// declaration; without one it takes text that looks Western for Windows-1252,
// with a note, and refuses anything else.
func (f *File) decodeCodePage() error {
	page := declaredCodePage(f.Text)
	if page == nil {
		first, western := surveyBytes(f.Text)
		at := f.PosAt(first)
		if !western {
			return at.Errorf("byte 0x%02X is not UTF-8, and the file's encoding cannot be told", f.Text[first]).WithHint(saveAsUTF8)
		}
		page = charmap.Windows1252
		f.Notes = append(f.Notes, at.String()+": not UTF-8, so read as Windows-1252; if names look wrong, "+saveAsUTF8)
	}
	text, err := page.NewDecoder().String(f.Text)
	f.Text = text
	return f.Pos().Wrap(err)
}

// surveyBytes finds the first byte that is not UTF-8. Western text has only
// short runs of such bytes, and no UTF-8 sequences beside them.
func surveyBytes(s string) (first int, western bool) {
	const longestRun = 3
	first, western = -1, true
	run := 0
	for i, r := range s {
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case r == utf8.RuneError && !strings.HasPrefix(s[i:], "\ufffd"):
			if first < 0 {
				first = i
			}
			run++
			western = western && run <= longestRun && charmap.Windows1252.DecodeByte(s[i]) != utf8.RuneError
		default:
			western = false
		}
	}
	return first, western
}

func declaredCodePage(s string) *charmap.Charmap {
	declaration, _, _ := strings.Cut(s[:min(len(s), 200)], "?>")
	_, value, found := strings.Cut(declaration, "encoding=")
	names := strings.FieldsFunc(value, func(r rune) bool { return r == '"' || r == '\'' })
	if !found || len(names) == 0 || !strings.HasPrefix(s, "<?xml") {
		return nil
	}
	name := strings.NewReplacer("cp", "windows", "latin1", "iso88591", "latin2", "iso88592").Replace(Fold(names[0]))
	for _, candidate := range charmap.All {
		if page, ok := candidate.(*charmap.Charmap); ok && Fold(page.String()) == name {
			return page
		}
	}
	return nil
}

// Fold returns the form in which keys and headings are compared: lower case,
// without spaces, hyphens and underscores.
func Fold(s string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || r == '-' || r == '_' {
			return -1
		}
		return r
	}, strings.ToLower(s))
}
