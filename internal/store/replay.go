package store

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Part says what a replay reads.
type Part int

const (
	// Detected is all that cleaning left, but for the leads. Results of schema 1 give beats with no description.
	Detected Part = iota
	// Labelled has the labelled beats, the windows and the leads.
	Labelled
	// labelledBeats is that without the leads.
	labelledBeats
	// detectedLeads has the beats and the windows as cleaning left them, and the leads.
	detectedLeads
)

// replay reads the tables of a folder side by side.
type replay struct {
	*Results
	part      Part
	windows   *rowReader[result.Window]
	beats     *rowReader[Detection]
	ensembles *rowReader[result.Ensemble]
	chunk     Chunk
}

// Replay hands over the stored results in the chunks in which they were made. It stops at the first error.
func (r *Results) Replay(ctx context.Context, part Part, visit func(*Chunk) error) (err error) {
	p := &replay{Results: r, part: part}
	defer func() { err = errors.Join(err, p.windows.close(), p.beats.close(), p.ensembles.close()) }()
	if err := p.open(); err != nil {
		return withRemedy(err)
	}
	for start := r.Samples.Start; start < r.Samples.End; start = p.chunk.Samples.End {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.read(start); err != nil {
			return withRemedy(err)
		}
		if err := visit(&p.chunk); err != nil {
			return err
		}
	}
	return nil
}

func (p *replay) open() (err error) {
	beats := p.schema.detections()
	if p.part != Detected && p.part != detectedLeads || p.SchemaVersion == 1 {
		beats = p.schema.beats()
	}
	if p.windows, err = p.schema.windows().open(p.dir); err != nil {
		return err
	}
	if p.beats, err = beats.open(p.dir); err != nil || p.part != Detected {
		return err
	}
	p.ensembles, err = p.schema.ensembles().open(p.dir)
	return err
}

// read fills the chunk that begins at a sample.
func (p *replay) read(start int64) error {
	c, first := &p.chunk, p.WindowOf(start)
	next := (first/ChunkWindows + 1) * ChunkWindows
	c.Samples = base.Between(start, min(p.Samples.End, base.Window(next, p.Input.RateHz).Start))
	if err := errors.Join(p.readWindows(first), p.readBeats()); err != nil {
		return err
	}
	if p.part == Detected {
		return p.readEnsembles(float64(next * result.WindowS))
	}
	if p.part != detectedLeads {
		MaskArtifact(c.Windows, p.Review.Artifact)
	}
	if p.part == labelledBeats {
		return nil
	}
	c.LeadsUV = vec.ResizeRows(c.LeadsUV, len(p.Input.Leads), c.Samples.Len())
	return p.leads.read(c.LeadsUV, start)
}

func (p *replay) readWindows(first int64) (err error) {
	c, leads := &p.chunk, len(p.Input.Leads)
	last := p.WindowOf(c.Samples.End - 1)
	c.Windows, err = p.windows.appendWhile(c.Windows[:0], func(w *result.Window) bool { return w.Index <= last })
	if err != nil {
		return err
	}
	if p.SchemaVersion == 1 {
		c.Windows = mendEnds(c.Windows, first, last, leads)
	}
	isWhole := len(c.Windows) == int(last+1-first)*leads
	for i, w := range c.Windows {
		isWhole = isWhole && w.Index == first+int64(i/leads) && w.Lead == i%leads
	}
	if !isWhole {
		return p.windows.Damaged(fmt.Errorf("windows %d to %d do not match the summary", first, last))
	}
	return nil
}

func (p *replay) readBeats() (err error) {
	c := &p.chunk
	c.Beats, err = p.beats.appendWhile(c.Beats[:0], func(b *Detection) bool { return b.Sample < c.Samples.End })
	isDescribed := p.part == Detected && p.SchemaVersion > 1
	earliest := c.Samples.Start
	for _, b := range c.Beats {
		if b.Sample < earliest || b.RRMs <= 0 || b.Class < 0 || isDescribed && len(b.STUV) != len(p.Input.Leads) {
			return p.beats.Damaged(fmt.Errorf("the beat at sample %d cannot be", b.Sample))
		}
		earliest = b.Sample + 1
	}
	return err
}

func (p *replay) readEnsembles(endS float64) (err error) {
	c := &p.chunk
	c.Ensembles, err = p.ensembles.appendWhile(c.Ensembles[:0], func(e *result.Ensemble) bool {
		return e.StartS < endS
	})
	half := int(base.Samples(EnsembleHalfS, p.schema.writtenHz))
	for _, e := range c.Ensembles {
		if e.RIndex != half || len(e.UV) != 2*half+1 || e.Beats < 1 {
			return p.ensembles.Damaged(fmt.Errorf("the average at %g s cannot be", e.StartS))
		}
	}
	if restored, ok := p.leads.(*restoredLeads); ok {
		convertEnsembles(c.Ensembles, restored.converter, p.Input.RateHz)
	}
	return err
}

// Beatless returns the beatless spans that cleaning found.
func (r *Results) Beatless() ([]Beatless, error) {
	if r.SchemaVersion == 1 {
		return BeatlessOf(r.Events), nil
	}
	file, err := r.schema.beatless().open(r.dir)
	if err != nil {
		return nil, withRemedy(err)
	}
	spans, err := file.appendWhile(nil, func(b *Beatless) bool { return !math.IsNaN(b.StartS + b.EndS) })
	return spans, errors.Join(withRemedy(err), file.close())
}

// IsDerived reports whether analysis writes a file of the folder, so that a new one replaces it.
func IsDerived(summary result.Summary, file string) bool {
	s := schemaOf(summary)
	switch file {
	case SummaryFile, ReportFile, ReportPDF, DisclosurePDF, s.beats().file, s.events().file, s.annotationFile(),
		s.timeline().file, s.measurements().file, s.hrv().file, s.exerciseBins().file, s.exerciseStages().file,
		s.hours().file, s.medians().file:
		return true
	}
	return false
}
