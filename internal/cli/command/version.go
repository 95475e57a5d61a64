package command

import "runtime/debug"

// release is set by the linker in release builds.
var release string

// Version returns the release's name, or else the module version that Go recorded in the binary.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); release == "" && ok {
		return info.Main.Version
	}
	return release
}
