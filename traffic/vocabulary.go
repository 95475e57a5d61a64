package traffic

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/waymark-routing/waymark/internal/input"
)

// Limits of a vocabulary.
const (
	maxFlags   = 1024
	maxClasses = 10_000
)

// Class gives a predicate a name.
type Class struct {
	Name       string
	Definition string
}

// Vocabulary is the flags and classes that predicates may name. A flag is a
// fact about traffic that no header shows. A nil Vocabulary has neither.
type Vocabulary struct {
	flags    []string
	classes  []Class
	names    []string             // the classes', then the flags'
	meanings map[string]Predicate // by name

	formatted sync.Map // Predicate to string
}

// NewVocabulary defines flags and classes. A class may name other classes, in
// any order, but not in a circle. A mistake is an [*Error].
func NewVocabulary(flags []string, classes []Class) (*Vocabulary, error) {
	switch {
	case len(flags) > maxFlags:
		return nil, &Error{Name: flags[maxFlags], Message: fmt.Sprintf("there may be at most %d flags", maxFlags)}
	case len(classes) > maxClasses:
		return nil, &Error{Name: classes[maxClasses].Name, Message: fmt.Sprintf("there may be at most %d classes", maxClasses)}
	}
	v := &Vocabulary{flags: slices.Clone(flags), classes: slices.Clone(classes), meanings: map[string]Predicate{}}
	d := definer{Vocabulary: v, definitions: map[string]string{}}
	for _, c := range classes {
		v.names = append(v.names, c.Name)
		d.definitions[c.Name] = c.Definition
	}
	v.names = append(v.names, flags...)
	if err := checkNames(v.names); err != nil {
		return nil, err
	}
	for _, name := range flags {
		v.meanings[name] = flagSet(name)
	}
	for _, c := range classes {
		if _, err := d.resolve(c.Name); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func checkNames(names []string) *Error {
	seen := map[string]bool{}
	for _, name := range names {
		switch {
		case !isName(name):
			return &Error{
				Name: name, Message: input.Quote(name) + " cannot be the name of a flag or class",
				Hint: `use letters, digits, "_", "-" and ".", and no keyword or field of the predicate language`,
			}
		case seen[name]:
			return &Error{Name: name, Message: input.Quote(name) + " is defined twice"}
		}
		seen[name] = true
	}
	return nil
}

// definer parses each class when it is first named.
type definer struct {
	*Vocabulary
	definitions map[string]string
	open        []string // the classes being parsed, outermost first
}

func (d *definer) resolve(written string) (Predicate, *Error) {
	name := written
	if _, exact := d.definitions[name]; !exact {
		var err *Error
		if name, err = d.find(written); err != nil {
			return None(), err
		}
	}
	if p, ok := d.meanings[name]; ok {
		return p, nil
	}
	if i := slices.Index(d.open, name); i >= 0 {
		return None(), &Error{Message: "classes are defined in a cycle: " + strings.Join(d.open[i:], " > ") + " > " + name}
	}
	if len(d.open) == maxNesting {
		return None(), &Error{Message: fmt.Sprintf("classes may nest at most %d deep", maxNesting)}
	}
	d.open = append(d.open, name)
	p, err := parse(d.definitions[name], d.resolve)
	d.open = d.open[:len(d.open)-1]
	if err != nil && err.Name == "" {
		err.Name = name
	}
	d.meanings[name] = p
	return p, err
}

// find returns a name as it was defined. Letter case matters only where names differ by nothing else.
func (v *Vocabulary) find(written string) (string, *Error) {
	var names, alike []string
	if v != nil {
		if _, ok := v.meanings[written]; ok {
			return written, nil
		}
		names = v.names
	}
	for _, name := range names {
		if strings.EqualFold(name, written) {
			alike = append(alike, name)
		}
	}
	if len(alike) == 1 {
		return alike[0], nil
	}
	err := input.Unknown("class or flag", written, names)
	if _, isProtocol := protocols[strings.ToLower(written)]; isProtocol {
		err.Hint = "write proto == " + written
	}
	return "", &Error{Message: err.Message, Hint: err.Hint}
}

// Flags returns the names of the flags.
func (v *Vocabulary) Flags() []string {
	if v == nil {
		return nil
	}
	return slices.Clone(v.flags)
}

// Classes returns the classes as they were defined.
func (v *Vocabulary) Classes() []Class {
	if v == nil {
		return nil
	}
	return slices.Clone(v.classes)
}

// Parse reads a predicate. It combines "true", "false", names and tests with
// "not", "and" and "or", which bind in that order, and with parentheses. A test
// compares src, dst, proto, sport, dport or dscp with ==, !=, <, <=, >, >= or
// in, which takes a prefix, a range a..b, or a list of them in brackets.
// A mistake is an [*Error].
func (v *Vocabulary) Parse(text string) (Predicate, error) {
	p, err := parse(text, func(written string) (Predicate, *Error) {
		name, err := v.find(written)
		if err != nil {
			return None(), err
		}
		return v.meanings[name], nil
	})
	if err != nil {
		return None(), err
	}
	return p, nil
}

// Format returns a short text for p, in the names of the classes where they
// help. [Vocabulary.Parse] reads it back as p.
func (v *Vocabulary) Format(p Predicate) string {
	switch {
	case p == All():
		return "true"
	case p.Empty():
		return "false"
	case v == nil:
		return format(p, nil)
	}
	if text, ok := v.formatted.Load(p); ok {
		return text.(string)
	}
	classes := make([]literal, len(v.classes))
	for i, c := range v.classes {
		classes[i] = namedLiteral(c.Name, v.meanings[c.Name])
	}
	text := format(p, classes)
	v.formatted.Store(p, text)
	return text
}
