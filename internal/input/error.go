// Package input turns users' files into text, and mistakes in them into errors
// that say where they are and how to mend them.
//
// [Open] and [Read] undo compression and encodings. The resulting [File] is
// read as [Lines], as a YAML [Document] or as a spreadsheet [Table].
package input

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Pos is a place in a file. Line and Column count from 1; 0 means unknown.
type Pos struct {
	File         string
	Line, Column int
}

// String gives "file:line:column", without the parts that are unknown.
func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	s := p.File + ":" + strconv.Itoa(p.Line)
	if p.Column > 0 {
		s += ":" + strconv.Itoa(p.Column)
	}
	return s
}

// Errorf returns an error at p. A %w verb wraps as in [fmt.Errorf].
func (p Pos) Errorf(format string, args ...any) *Error {
	err := fmt.Errorf(format, args...)
	return &Error{Pos: p, Message: err.Error(), cause: errors.Unwrap(err)}
}

// Wrap places err at p, unless err is nil or already names a file.
func (p Pos) Wrap(err error) error {
	if err == nil {
		return nil
	}
	var known *Error
	if errors.As(err, &known) && known.Pos.File != "" {
		return err
	}
	message, hint, _ := strings.Cut(err.Error(), hintSeparator)
	return &Error{Pos: p, Message: message, Hint: hint, cause: err}
}

// Error is a mistake in a user's input.
type Error struct {
	Pos     Pos
	Message string // what is wrong
	Hint    string // how to mend it; may be empty
	cause   error
}

const hintSeparator = "\n  "

// Errorf returns an error that has no position yet.
func Errorf(format string, args ...any) *Error {
	return Pos{}.Errorf(format, args...)
}

// Error gives "file:line:column: message" and, on a second line, the hint.
func (e *Error) Error() string {
	s := e.Message
	if where := e.Pos.String(); where != "" {
		s = where + ": " + s
	}
	if e.Hint != "" {
		s += hintSeparator + e.Hint
	}
	return s
}

// Unwrap returns the underlying error, if there is one.
func (e *Error) Unwrap() error { return e.cause }

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// At sets the position and returns e.
func (e *Error) At(p Pos) *Error {
	e.Pos = p
	return e
}

// Quote quotes a user's text for a message, escaping control characters and
// cutting it short if it is long.
func Quote(s string) string {
	const longest = 60
	if utf8.RuneCountInString(s) > longest {
		return fmt.Sprintf("%.*q...", longest, s)
	}
	return strconv.Quote(s)
}

// Unknown reports that name is not among the known names of a kind such as
// "node". The hint gives the nearest name or, failing that, the first few.
func Unknown(kind, name string, known []string) *Error {
	const listed = 12
	err := Errorf("unknown %s %s", kind, Quote(name))
	if nearest, ok := Nearest(name, known); ok {
		return err.WithHint("did you mean %s?", Quote(nearest))
	}
	if len(known) == 0 {
		return err.WithHint("no %s is defined", kind)
	}
	var names []string
	for _, k := range known[:min(len(known), listed)] {
		names = append(names, Quote(k))
	}
	if len(known) > listed {
		return err.WithHint("expected one of %s and %d more", strings.Join(names, ", "), len(known)-listed)
	}
	return err.WithHint("expected one of %s", strings.Join(names, ", "))
}

// Nearest returns the known name that name most likely misspells: the one
// fewest edits away, ignoring case, or else one that contains it.
func Nearest(name string, known []string) (nearest string, ok bool) {
	const longest = 200 // edit distance is quadratic
	if name == "" || len(name) > longest {
		return "", false
	}
	name = strings.ToLower(name)
	best := 2 + len(name)/3
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		if max(len(lower)-len(name), len(name)-len(lower)) >= best {
			continue
		}
		edits := levenshtein.ComputeDistance(name, lower)
		if edits == 2 && swapsNeighbours(name, lower) {
			edits = 1
		}
		if edits < best && edits < len(name) {
			nearest, best, ok = candidate, edits, true
		}
	}
	if ok || len(name) < 3 {
		return nearest, ok
	}
	for _, candidate := range known {
		if strings.Contains(strings.ToLower(candidate), name) {
			return candidate, true
		}
	}
	return "", false
}

// swapsNeighbours reports whether a is b with two adjacent bytes exchanged.
func swapsNeighbours(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) - 1 {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}
