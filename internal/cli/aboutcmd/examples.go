package aboutcmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/waymark-routing/waymark/examples"
	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/report"
)

func examplesCommand() command.Spec {
	return command.Spec{
		Name:  "examples",
		Args:  "[FOLDER]",
		Short: "Write out the example inputs",
		Long: `Write the inputs that the manual and each command's help use into a folder,
by default ./examples. No file that you have changed is overwritten.`,
		Example:  "waymark examples",
		NoReport: true,
		Run: func(_ context.Context, run *command.Run) error {
			folder := append(run.Args, "examples")[0]
			missing, err := missingExamples(folder)
			if err != nil {
				return err
			}
			for _, e := range missing {
				if err := e.write(); err != nil {
					return err
				}
			}
			run.Notef("wrote %s; try: waymark routes %s --from ams", report.Count(len(missing), "file"), filepath.Join(folder, "backbone.yaml"))
			return nil
		},
	}
}

type example struct {
	path string
	text []byte
}

// missingExamples looks at every file before any is written.
func missingExamples(folder string) (missing []example, err error) {
	err = fs.WalkDir(examples.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		e := example{path: filepath.Join(folder, filepath.FromSlash(name))}
		if e.text, err = examples.Files.ReadFile(name); err != nil {
			return err
		}
		old, err := os.ReadFile(e.path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, e)
			return nil
		case err == nil && !bytes.Equal(old, e.text):
			return fmt.Errorf("%s exists and differs from the example\nname another folder", e.path)
		}
		return err
	})
	return missing, err
}

func (e example) write() error {
	if err := os.MkdirAll(filepath.Dir(e.path), 0o777); err != nil {
		return err
	}
	return report.WriteFile(e.path, func(w io.Writer) error {
		_, err := w.Write(e.text)
		return err
	})
}
