package lab

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/waymark-routing/waymark/internal/router/status"
)

// niceness is the scheduling priority of a lab's routers. On a busy machine an
// ordinary process can wait longer than BFD does.
const niceness = -15

// timerSlack lets the kernel wake a router that much late. Without it Go's
// monitor thread polls every 20 µs around each BFD packet, which doubles the
// cost of an idle router, and on a busy machine does far worse.
const timerSlack = time.Millisecond

// Spawn starts a command in the node's namespace at the routers' priority, in a
// session of its own, and with no open file but those that it is given.
func (n *Node) Spawn(command *exec.Cmd) error {
	_ = unix.CloseRange(3, math.MaxUint32, unix.CLOSE_RANGE_CLOEXEC) // since Linux 5.11
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	// Without the right to raise a priority, the lab runs all the same.
	err := n.Enter(func() error {
		_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), niceness)
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(timerSlack), 0, 0, 0)
		return command.Start()
	})
	if err != nil {
		return err
	}
	// Where the scheduler groups by session, the group's priority is the one that counts.
	_ = os.WriteFile(fmt.Sprintf("/proc/%d/autogroup", command.Process.Pid), []byte(strconv.Itoa(niceness)), 0)
	return nil
}

// Exec replaces this process with a command in the node's namespace.
func (n *Node) Exec(command []string) error {
	program, err := exec.LookPath(command[0])
	if err != nil {
		return err
	}
	if err := os.Setenv(status.SocketVariable, n.Socket); err != nil {
		return err
	}
	return n.Enter(func() error {
		// Where mounts are allowed, /sys/class/net shows the node's own interfaces.
		if unix.Unshare(unix.CLONE_NEWNS) == nil && unix.Mount("", "/", "", unix.MS_SLAVE|unix.MS_REC, "") == nil {
			_ = unix.Mount(n.Namespace, "/sys", "sysfs", 0, "")
		}
		return fmt.Errorf("%s: %w", command[0], syscall.Exec(program, command, os.Environ()))
	})
}

// listeningProcess returns the process that listens on a socket, or 0.
func listeningProcess(socket string) int {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return 0
	}
	defer unix.Close(fd)
	if unix.Connect(fd, &unix.SockaddrUnix{Name: socket}) != nil {
		return 0
	}
	owner, err := unix.GetsockoptUcred(fd, unix.SOL_SOCKET, unix.SO_PEERCRED)
	if err != nil {
		return 0
	}
	return int(owner.Pid)
}

func residentBytes(pid int) int64 {
	var size, resident int64
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	_, _ = fmt.Sscan(string(text), &size, &resident) // a process that has ended holds none
	return resident * int64(os.Getpagesize())
}

// processesIn returns the processes, but this one, in the namespaces at some paths.
func processesIn(paths []string) []int {
	var namespaces []os.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			namespaces = append(namespaces, info)
		}
	}
	var pids []int
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil || pid == os.Getpid() {
			continue
		}
		own, err := os.Stat(filepath.Join("/proc", entry.Name(), "ns/net"))
		if err == nil && slices.ContainsFunc(namespaces, func(other os.FileInfo) bool { return os.SameFile(own, other) }) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// endProcesses asks the processes that find returns to end, then kills those that remain.
func endProcesses(find func() []int) error {
	const grace, limit = 2 * time.Second, 20 * time.Second
	asked := map[int]bool{}
	for started := time.Now(); time.Since(started) < limit; time.Sleep(20 * time.Millisecond) {
		pids := find()
		if len(pids) == 0 {
			return nil
		}
		for _, pid := range pids {
			if time.Since(started) > grace {
				_ = unix.Kill(pid, unix.SIGKILL) // the next round shows who is left
			} else if !asked[pid] {
				asked[pid] = unix.Kill(pid, unix.SIGTERM) == nil
			}
		}
	}
	return fmt.Errorf("the processes %v will not end", find())
}

// kill returns once the process has ended and its files are closed.
func kill(pid int) error {
	fd, err := unix.PidfdOpen(pid, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	if err := unix.PidfdSendSignal(fd, unix.SIGKILL, nil, 0); err != nil {
		return err
	}
	const patience = 10_000 // milliseconds
	for {
		if _, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, patience); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}
