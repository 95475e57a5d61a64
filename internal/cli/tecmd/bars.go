package tecmd

import (
	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/report"
)

// bars shows the progress of one stage after another.
type bars struct {
	run *command.Run
	bar *report.Progress
}

func (b *bars) stage(name string) func(done, total int) {
	b.stop()
	shown := 0
	return func(done, total int) {
		if b.bar == nil {
			b.bar = b.run.Progress(name, total)
		}
		if done > shown {
			b.bar.Add(done - shown)
			shown = done
		}
	}
}

func (b *bars) stop() {
	if b.bar != nil {
		b.bar.Stop()
		b.bar = nil
	}
}
