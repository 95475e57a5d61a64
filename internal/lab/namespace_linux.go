package lab

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// namespaceHome is where 'ip netns' looks, so that it can enter a lab too.
const namespaceHome = "/run/netns"

func checkSystem() error {
	if os.Geteuid() != 0 {
		return errors.New("a lab needs root, to make network namespaces\nrun this command with sudo")
	}
	return nil
}

// lock makes a folder if need be, and waits until no other process holds it.
func lock(ctx context.Context, dir string) (unlock func(), err error) {
	for ctx.Err() == nil {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, err
		}
		f, err := os.Open(dir)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		if unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
			// The last holder may have removed the folder.
			held, _ := f.Stat()
			if named, err := os.Stat(dir); err == nil && os.SameFile(held, named) {
				return func() { f.Close() }, nil
			}
		}
		f.Close()
		time.Sleep(50 * time.Millisecond)
	}
	return nil, ctx.Err()
}

// onSpareThread runs f on a thread that is then thrown away, whatever f did to
// it. That is never the main thread, by which others judge the whole process.
func onSpareThread(f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != os.Getpid() {
			done <- f()
			return
		}
		defer runtime.UnlockOSThread()
		done <- onSpareThread(f)
	}()
	return <-done
}

// Enter runs f in the node's namespace. The sockets that f opens and the
// processes that it starts stay there; goroutines that it starts do not.
func (n *Node) Enter(f func() error) error {
	namespace, err := os.Open(filepath.Join(namespaceHome, n.Namespace))
	if err != nil {
		return fmt.Errorf("the namespace of %s is gone: %w\nstart afresh with 'waymark lab down'", n.Name, err)
	}
	defer namespace.Close()
	return onSpareThread(func() error {
		if err := unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET); err != nil {
			return fmt.Errorf("entering the namespace of %s: %w", n.Name, err)
		}
		return f()
	})
}

func createNamespace(name string) error {
	err := onSpareThread(func() error {
		if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
			return err
		}
		if err := shareNamespaceHome(); err != nil {
			return err
		}
		path := filepath.Join(namespaceHome, name)
		if err := os.WriteFile(path, nil, 0o400); err != nil {
			return err
		}
		if err := unix.Mount("/proc/thread-self/ns/net", path, "", unix.MS_BIND, ""); err != nil {
			return err
		}
		// Forwarding serves only hosts that a user attaches, so a lab runs without it too.
		_ = os.WriteFile("/proc/sys/net/ipv4/ip_forward", []byte("1"), 0)
		_ = os.WriteFile("/proc/sys/net/ipv6/conf/all/forwarding", []byte("1"), 0)
		return netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}})
	})
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("making a network namespace: %w\nroot needs CAP_SYS_ADMIN and CAP_NET_ADMIN, which a container may lack", err)
	} else if err != nil {
		return fmt.Errorf("making a network namespace: %w", err)
	}
	return nil
}

// shareNamespaceHome makes the folder a shared mount, as 'ip netns add' does.
// If that came later it would bury the lab's mounts, which could then not be removed.
func shareNamespaceHome() error {
	if err := os.MkdirAll(namespaceHome, 0o755); err != nil {
		return err
	}
	folder, err := os.Open(namespaceHome)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX); err != nil {
		return err
	}
	share := func() error { return unix.Mount("", namespaceHome, "", unix.MS_SHARED|unix.MS_REC, "") }
	if err := share(); !errors.Is(err, unix.EINVAL) {
		return err
	}
	if err := unix.Mount(namespaceHome, namespaceHome, "", unix.MS_BIND|unix.MS_REC, ""); err != nil {
		return err
	}
	return share()
}

// removeNamespaces removes those whose names have a prefix, and counts them.
// First it ends the processes in them, and those that listen on the sockets.
func removeNamespaces(prefix string, sockets []string) (int, error) {
	paths, err := filepath.Glob(filepath.Join(namespaceHome, prefix+"*"))
	if err != nil {
		return 0, err
	}
	err = endProcesses(func() []int {
		pids := processesIn(paths)
		for _, socket := range sockets {
			if pid := listeningProcess(socket); pid != 0 {
				pids = append(pids, pid)
			}
		}
		return pids
	})
	for _, path := range paths {
		_ = unix.Unmount(path, unix.MNT_DETACH) // a crash may have left a bare file
		err = errors.Join(err, os.Remove(path))
	}
	return len(paths), err
}
