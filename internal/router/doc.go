// Package router is the daemon. It joins the protocol, which package control
// holds without I/O, to links, devices and the kernel.
//
// One goroutine owns the protocol and the configuration. Links send it events,
// and the status server sends it questions. It hands finished tables to the
// forwarding plane, which never waits for it.
package router

import "errors"

// ErrNeedsLinux is what routers and labs answer on other systems.
var ErrNeedsLinux = errors.New("routers need Linux, for its TUN devices and network namespaces")
