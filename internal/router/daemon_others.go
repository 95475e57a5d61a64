//go:build !linux

package router

import (
	"context"
	"log/slog"
	"os"
)

// Run reports that routers need Linux.
func Run(context.Context, string, <-chan os.Signal, *slog.Logger) error { return ErrNeedsLinux }
