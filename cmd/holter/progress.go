package main

import (
	"io"
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/holter-ica/holter/internal/text"
)

// progress draws a bar on a terminal, and does nothing elsewhere.
type progress struct {
	container *mpb.Progress
	bar       *mpb.Bar
}

func newProgress(stderr io.Writer, name string) progress {
	if file, ok := stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return progress{}
	}
	container := mpb.New(mpb.WithOutput(stderr), mpb.WithWidth(40))
	return progress{container, container.AddBar(0,
		mpb.PrependDecorators(decor.Name(text.Printable(name), decor.WCSyncSpaceR)),
		mpb.AppendDecorators(decor.Percentage(decor.WCSyncSpaceR), decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")),
	)}
}

func (p progress) update(done, total time.Duration) {
	if p.bar != nil {
		p.bar.SetTotal(total.Milliseconds(), false)
		p.bar.SetCurrent(done.Milliseconds())
	}
}

// close takes the bar off the screen.
func (p progress) close() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
	}
}
