package report

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// drafts holds the names of the files that WriteFile has begun and not finished.
var drafts sync.Map

// WriteFile gives path what write produces, whole or not at all. A file that
// is replaced keeps its permissions, and a symbolic link is followed.
func WriteFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return writeDevice(path, write)
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".waymark-%x.tmp", rand.Uint64()))
	drafts.Store(name, nil)
	defer drafts.Delete(name)
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer os.Remove(name)
	defer draft.Close()
	if old != nil {
		if err := draft.Chmod(old.Mode().Perm()); err != nil {
			return cannotWrite(path, err)
		}
	}
	if err := Buffered(draft, path, write); err != nil {
		return err
	}
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return cannotWrite(path, err)
	}
	return cannotWrite(path, os.Rename(name, path))
}

// writeDevice writes to a pipe or device, which cannot be replaced.
func writeDevice(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer f.Close()
	return Buffered(f, path, write)
}

// Buffered runs write on a buffer in front of w. The buffer remembers its first
// error, so write need not check each call. name is w's name in errors.
func Buffered(w io.Writer, name string, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	if err := write(buffer); err != nil {
		if _, failed := buffer.Write(nil); failed == nil {
			return err
		}
	}
	return cannotWrite(name, buffer.Flush())
}

// DiscardDrafts removes unfinished files, for a process that is about to exit.
func DiscardDrafts() {
	for name := range drafts.Range {
		os.Remove(name.(string))
	}
}

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	// The cause alone: the user never named the draft.
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: cannot write: %w", path, err)
}
