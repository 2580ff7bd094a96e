package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/ui/page"
)

// event is a line of the --json output.
type event struct {
	Type     string               `json:"type"`
	Input    string               `json:"input,omitempty"`
	Folder   string               `json:"folder,omitempty"`
	Error    string               `json:"error,omitempty"`
	Replaced string               `json:"replaced,omitempty"`
	Summary  *result.Summary      `json:"summary,omitempty"`
	Share    float64              `json:"share,omitempty"`
	LeftS    float64              `json:"left_s,omitempty"`
	Counts   map[batch.Status]int `json:"counts,omitempty"`
	Index    string               `json:"index,omitempty"`
}

// runLog shows a run: as a bar on a terminal, as plain lines in a log, or as JSON events.
type runLog struct {
	stdout, stderr  io.Writer
	asJSON          bool
	total           int
	counts          map[batch.Status]int
	start, lastLine time.Time
	container       *mpb.Progress
	bar             *mpb.Bar
	// held is the summary of a lone recording, which waits until the bar is gone.
	held *batch.Outcome
	c    *cli.Context
}

const (
	barSteps = 10_000
	// lineEvery is often enough to show in a log that a run lives.
	lineEvery = 15 * time.Second
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newRunLog(c *cli.Context, total int) *runLog {
	l := &runLog{
		c: c, stdout: c.App.Writer, stderr: c.App.ErrWriter, asJSON: c.Bool("json"), total: total,
		counts: map[batch.Status]int{batch.Done: 0, batch.Skipped: 0, batch.Failed: 0}, start: time.Now(),
		lastLine: time.Now(),
	}
	if isTerminal(l.stderr) && !l.asJSON {
		l.container = mpb.New(mpb.WithOutput(l.stderr), mpb.WithWidth(40))
		l.bar = l.container.AddBar(0, mpb.AppendDecorators(
			decor.Percentage(decor.WCSyncSpaceR), decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))
		l.bar.SetTotal(barSteps, false)
		// Lines for the same screen go through the bar, which prints them above itself.
		l.stderr = l.container
		if isTerminal(l.stdout) {
			l.stdout = l.container
		}
	}
	return l
}

func (l *runLog) emit(e event) {
	json.NewEncoder(l.stdout).Encode(e) // a reader that has gone must not stop the night's work
}

func (l *runLog) progress(share float64) {
	if l.bar != nil {
		l.bar.SetCurrent(int64(share * barSteps))
		return
	}
	if time.Since(l.lastLine) < lineEvery || share <= 0 {
		return
	}
	leftS := time.Since(l.start).Seconds() * (1 - share) / share
	l.lastLine = time.Now()
	if l.asJSON {
		l.emit(event{Type: "progress", Share: share, LeftS: leftS})
	} else {
		printProblem(l.stderr, fmt.Sprintf("%.0f %% done, about %s left",
			100*share, time.Duration(leftS+1)*time.Second))
	}
}

func (l *runLog) finished(o batch.Outcome) {
	l.counts[o.Status]++
	e := event{Type: string(o.Status), Input: o.Path, Folder: o.Folder}
	if o.Err != nil {
		e.Error = base.NameFlags(o.Err.Error())
		printProblem(l.stderr, e.Error)
	}
	if o.Status == batch.Done {
		e.Summary = &o.Summary
		for _, warning := range o.Summary.Warnings {
			printProblem(l.stderr, "warning: "+o.Path+": "+warning)
		}
		if e.Replaced = o.Replaced; o.Replaced != "" {
			printProblem(l.stderr, fmt.Sprintf("warning: %s: these results replace %s; to keep both, give each "+
				"its own --out", o.Folder, o.Replaced))
		}
		warnOfMisfits(l.stderr, o.Folder, o.Summary)
	}
	count := fmt.Sprintf("[%d/%d]", l.counts[batch.Done]+l.counts[batch.Skipped]+l.counts[batch.Failed], l.total)
	switch t := o.Summary.Totals; {
	case l.asJSON:
		l.emit(e)
	case o.Status == batch.Skipped:
		fmt.Fprintf(l.stdout, "%s %s is up to date; --force redoes it\n", count, text.Printable(o.Folder))
	case o.Status == batch.Done && l.total == 1:
		l.held = &o
	case o.Status == batch.Done:
		fmt.Fprintf(l.stdout, "%s %s: %s, %s readable, %d beats\n",
			count, text.Printable(o.Folder), clock(t.AnalysedS), page.Readable(analysis.ReadableShare(t)), t.Beats)
	}
}

// close takes the bar off the screen.
func (l *runLog) close() {
	if l.bar != nil {
		l.bar.Abort(true)
		l.container.Wait()
		l.bar = nil
		l.stdout = l.c.App.Writer
		l.stderr = l.c.App.ErrWriter
	}
}

func (l *runLog) summarise(outDir string, indexed bool) {
	e := event{Type: "finished", Counts: l.counts}
	if indexed {
		e.Index = filepath.Join(outDir, batch.IndexPage)
	}
	switch {
	case l.asJSON:
		l.emit(e)
	case l.held != nil:
		printSummary(l.stdout, l.held.Summary, l.held.Folder)
	case l.total != 1:
		fmt.Fprintln(l.stdout, counts(l.counts, batch.Done, batch.Skipped, batch.Failed))
		if indexed {
			fmt.Fprintln(l.stdout, "index:", text.Printable(e.Index))
		}
	}
}
