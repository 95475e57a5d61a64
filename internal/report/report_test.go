package report

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func show(t *testing.T, table *Table, format Format) string {
	var b strings.Builder
	if err := (Result{Table: table}).Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestUsersTextStaysText(t *testing.T) {
	table := NewTable("name", "load")
	table.Add("=cmd()", -1.5)
	table.Add("\x1b[2J", Percent(0.125))
	table.Add("東京", nil)
	if got, want := show(t, table, CSV), "name,load\n'=cmd(),-1.5\n\\x1b[2J,0.125\n東京,\n"; got != want {
		t.Errorf("CSV is %q, want %q", got, want)
	}
	if got, want := show(t, table, Plain), "name      load\n=cmd()    -1.5\n\\x1b[2J  12.5%\n東京\n"; got != want {
		t.Errorf("the table is %q, want %q", got, want)
	}
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path, failure := filepath.Join(dir, "out"), errors.New("half way")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		err  error
		want string
	}{{failure, "old"}, {nil, "new"}} {
		err := WriteFile(path, func(w io.Writer) error {
			_, _ = io.WriteString(w, "new")
			return c.err
		})
		got, _ := os.ReadFile(path)
		files, _ := os.ReadDir(dir)
		info, _ := os.Stat(path)
		if !errors.Is(err, c.err) || string(got) != c.want || len(files) != 1 || info.Mode().Perm() != 0o600 {
			t.Errorf("got %v, %q, %d files, mode %v", err, got, len(files), info.Mode())
		}
	}
}
