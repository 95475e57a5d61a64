package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

const control = `Package: waymark
Version: %s
Architecture: %s
Maintainer: The Waymark authors
Section: net
Priority: optional
Description: policy routing, computed, proved and run
 Finds routes under policy, plans load balancing that survives failures,
 decides whether BGP settles, simulates hijacks, and runs a policy router.
`

// installedName returns where Debian keeps a file of the archive.
func installedName(name string) string {
	switch base := path.Base(name); {
	case name == "waymark":
		return "usr/bin/waymark"
	case name == "LICENSE":
		return "usr/share/doc/waymark/copyright"
	case name == "completions/waymark":
		return "usr/share/bash-completion/completions/" + base
	case name == "completions/_waymark":
		return "usr/share/zsh/vendor-completions/" + base
	case name == "completions/waymark.fish":
		return "usr/share/fish/vendor_completions.d/" + base
	case strings.HasPrefix(name, "man/"):
		return "usr/share/man/man1/" + base + ".gz"
	case strings.HasSuffix(name, ".service"):
		return "lib/systemd/system/" + base
	}
	return "usr/share/doc/waymark/" + name
}

// debian lays out a package under tree, and has dpkg-deb pack it.
func (r release) debian(tree, arch string, files []file) (string, error) {
	err := place(tree, file{"DEBIAN/control", 0o644, fmt.Appendf(nil, control, r.version, arch)})
	for _, f := range files {
		f.name = installedName(f.name)
		err = errors.Join(err, place(tree, f))
	}
	if err != nil {
		return "", err
	}
	deb := filepath.Join(r.out, fmt.Sprintf("waymark_%s_%s.deb", r.version, arch))
	if out, err := exec.Command("dpkg-deb", "--root-owner-group", "-Zgzip", "--build", tree, deb).CombinedOutput(); err != nil {
		return "", fmt.Errorf("dpkg-deb: %w\n%s", err, out)
	}
	return deb, nil
}

func place(tree string, f file) error {
	if strings.HasSuffix(f.name, ".1.gz") {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(f.data)
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
		f.data = packed.Bytes()
	}
	name := filepath.Join(tree, filepath.FromSlash(f.name))
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	return os.WriteFile(name, f.data, f.mode)
}
