package netfile

import "strings"

// element is what XML, GML and JSON have in common: a named text or a named
// group. XML attributes and JSON list items are children like any other.
type element struct {
	name     string
	text     string
	offset   int // in the file's text
	children []element
}

// get returns the first child with one of the names, in any case. If there is
// none, it returns an empty element at e's place.
func (e element) get(names ...string) element {
	for _, name := range names {
		for _, c := range e.children {
			if strings.EqualFold(c.name, name) {
				return c
			}
		}
	}
	return element{offset: e.offset}
}

// all returns the children with a name, in any case.
func (e element) all(name string) []element {
	var found []element
	for _, c := range e.children {
		if strings.EqualFold(c.name, name) {
			found = append(found, c)
		}
	}
	return found
}

// texts returns the items of a list, however the format writes one: as a
// group, as a repeated key, or as text that separate splits.
func (e element) texts(name string, separate func(string) []string) []string {
	var texts []string
	for _, c := range e.all(name) {
		texts = append(texts, separate(c.text)...)
		for _, item := range c.children {
			texts = append(texts, item.text)
		}
	}
	return texts
}
