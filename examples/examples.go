// Package examples holds the example inputs that the manual uses.
package examples

import "embed"

// Files are the examples, named as under this folder: "backbone.yaml".
//
//go:embed *.yaml */*
var Files embed.FS
