//go:build !linux

package lab

import (
	"context"
	"net/netip"
	"os/exec"

	"github.com/waymark-routing/waymark/internal/router"
)

// Every way into the package starts with checkSystem, so the rest is never reached.
func checkSystem() error { return router.ErrNeedsLinux }

// Enter needs Linux.
func (*Node) Enter(func() error) error { return checkSystem() }

// Spawn needs Linux.
func (*Node) Spawn(*exec.Cmd) error { return checkSystem() }

// Exec needs Linux.
func (*Node) Exec([]string) error { return checkSystem() }

func lock(context.Context, string) (func(), error)   { return nil, checkSystem() }
func createNamespace(string) error                   { return checkSystem() }
func removeNamespaces(string, []string) (int, error) { return 0, checkSystem() }
func (*Lab) connect(*Link) error                     { return checkSystem() }
func setSilent(string, bool) error                   { return checkSystem() }
func isSilent(string) (bool, error)                  { return false, checkSystem() }
func kill(int) error                                 { return checkSystem() }
func listeningProcess(string) int                    { return 0 }
func residentBytes(int) int64                        { return 0 }

func (*Lab) observe(context.Context, *Node, netip.Addr, []byte) ([]sighting, error) {
	return nil, checkSystem()
}
