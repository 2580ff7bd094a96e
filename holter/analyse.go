package holter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/describe"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/report"
)

// Report analyses a folder of results again, and rewrites its labels, events, figures and report.html.
// It does not clean, and needs no input file: without one, the report's strips show only the cleaned
// leads. The folder changes as a whole or not at all.
//
// Results of an earlier schema are brought up to the present one. Their cleaned leads, grades and
// beats stay as they are.
func Report(ctx context.Context, dir string) (result.Summary, error) {
	return revise(ctx, dir, revision{wantsReport: true})
}

// revision is what to do beside analysing a folder again.
type revision struct {
	changes []result.Edit
	// wantsReport asks for one even if the folder has none.
	wantsReport bool
	// printer is nil unless PDFs are wanted.
	printer *printer
}

func revise(ctx context.Context, dir string, r revision) (summary result.Summary, err error) {
	if err := folder.Restore(ctx, dir); err != nil {
		return summary, err
	}
	if dir, err = resultFolder(dir); err != nil {
		return summary, err
	}
	draft, err := folder.Begin(ctx, dir)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, folder.Explain(draft.Close())) }()
	if summary, err = store.ReadSummary(dir); err != nil {
		return summary, err
	}
	if err := draft.KeepEarlier(func(file string) bool { return !store.IsDerived(summary, file) }); err != nil {
		return summary, err
	}
	journal, err := edits.Read(dir, edits.SubjectIn(dir, summary))
	if err != nil {
		return summary, err
	}
	firstNew, err := appendEdits(journal, dir, summary, r.changes)
	if err != nil {
		return summary, err
	}
	identity, err := journal.WriteTo(draft)
	if err != nil {
		return summary, folder.Explain(err)
	}
	original := store.OpenOriginal(dir, summary.Input)
	defer original.Close()
	if summary.SchemaVersion == 1 {
		markers, _ := markersOf(original.Annotations(), summary) // the warnings are those of the run
		summary.Events = append(summary.Events, markers...)
	}
	overview, err := analyseStored(ctx, dir, draft, &summary, journal.Steps())
	if err != nil {
		return summary, err
	}
	if err := checkFit(dir, summary.Review, firstNew); err != nil {
		return summary, err
	}
	if err := store.RewriteMedians(ctx, draft, dir, summary, overview.SizeableClasses()); err != nil {
		return summary, folder.Explain(err)
	}
	summary.Settings.Report = summary.Settings.Report || r.wantsReport
	if err := conclude(ctx, draft, &summary, overview, original); err != nil {
		return summary, folder.Explain(err)
	}
	if r.printer != nil {
		if err := r.printer.print(ctx, draft, summary, overview); err != nil {
			return summary, fmt.Errorf("%s: %w", dir, folder.Explain(err))
		}
	}
	return store.Outward(summary), folder.Explain(draft.Publish(folder.OriginIn(dir), identity))
}

// resultFolder returns the real path of a folder that holter wrote.
func resultFolder(dir string) (string, error) {
	if !folder.IsResult(dir) {
		return "", fmt.Errorf("%s: it holds no results of a recording; name a folder that cleaning wrote", dir)
	}
	real, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return "", err
	}
	return filepath.Abs(real)
}

// analyser is the second phase. A run and a replay of stored results feed it alike.
type analyser struct {
	*analysis.Analysis
	// comparer sets the shapes of beats that do not have them yet, on their way to the analysis.
	comparer *describe.Comparer
}

func newAnalyser(s result.Summary, model *labels.Model, steps []edits.Step, out outputs) *analyser {
	var beats []result.Beat
	a := analysis.New(s, model, steps, func(chunk *store.Chunk) error {
		if err := visitIfSet(out.labelled, chunk); err != nil || out.finalBeats == nil {
			return err
		}
		beats = store.AppendBeats(beats[:0], chunk.Beats)
		return out.finalBeats(beats)
	})
	return &analyser{a, describe.NewComparer(s.Input.RateHz, func(chunk *store.Chunk) error {
		if err := visitIfSet(out.detected, chunk); err != nil {
			return err
		}
		return a.Add(chunk)
	})}
}

func visitIfSet(visit func(*store.Chunk) error, chunk *store.Chunk) error {
	if visit == nil {
		return nil
	}
	return visit(chunk)
}

func (a *analyser) finish(s *result.Summary, beatless []store.Beatless) (*analysis.Overview, error) {
	if err := a.comparer.Flush(); err != nil {
		return nil, err
	}
	s.AnalysisVersion = base.Release
	return a.Finish(s, beatless)
}

// analyseStored analyses the results in dir, writes the labelled beats to a draft, and completes the summary.
func analyseStored(ctx context.Context, dir string, draft *folder.Draft, s *result.Summary, steps []edits.Step,
) (*analysis.Overview, error) {
	stored, err := store.Open(dir, *s)
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	beatless, err := stored.Beatless()
	if err != nil {
		return nil, err
	}
	s.Review.Recorded = edits.Recorded(steps)
	labelled := store.NewLabelWriter(draft, s)
	var overview *analysis.Overview
	if s.SchemaVersion == 1 {
		overview, err = upgrade(ctx, stored, draft, s, labelled, beatless, steps)
	} else {
		a := newAnalyser(*s, labels.Fitted(), steps, outputs{labelled: labelled.Write})
		if err = stored.Replay(ctx, store.Detected, a.Add); err == nil {
			s.SchemaVersion = base.Schema // which allows the detections of schema 2
			overview, err = a.finish(s, beatless)
		}
	}
	if err != nil {
		return nil, err
	}
	return overview, folder.Explain(labelled.Close(ctx))
}

// upgrade analyses results of schema 1. It describes their beats from the cleaned leads, as cleaning
// now does, and adds the tables that they lack.
func upgrade(ctx context.Context, stored *store.Results, draft *folder.Draft, s *result.Summary,
	labelled *store.Writer, beatless []store.Beatless, steps []edits.Step,
) (*analysis.Overview, error) {
	detections := store.NewDetectionWriter(draft, s)
	a := newAnalyser(*s, labels.Fitted(), steps, outputs{detected: detections.Write, labelled: labelled.Write})
	signal := describe.Signal{RateHz: s.Input.RateHz}
	var measurer describe.Measurer
	err := stored.Replay(ctx, store.Detected, func(chunk *store.Chunk) error {
		signal.Samples = chunk.Samples.Widen(base.Samples(describe.MarginS, signal.RateHz))
		signal.LeadsUV = vec.ResizeRows(signal.LeadsUV, len(s.Input.Leads), signal.Samples.Len())
		if err := stored.Cleaned(signal.LeadsUV, signal.Samples.Start); err != nil {
			return err
		}
		measurer.Measure(chunk, signal)
		return a.comparer.Add(chunk)
	})
	if err != nil {
		return nil, err
	}
	s.SchemaVersion = base.Schema
	overview, err := a.finish(s, beatless)
	if err != nil {
		return nil, err
	}
	return overview, errors.Join(detections.Close(ctx), store.WriteBeatless(draft, *s, beatless))
}

// conclude adds to a draft that has its leads and labelled beats the exercise test, the report and the summary.
func conclude(ctx context.Context, draft *folder.Draft, s *result.Summary, overview *analysis.Overview,
	original store.Original,
) error {
	stored, err := store.Open(draft.Dir(), *s)
	if err != nil {
		return err
	}
	defer stored.Close()
	in := report.Input{Results: stored, Original: original, Overview: overview}
	if s.Exercise != nil {
		in.Test, err = reviewTest(s, func(visit func(*store.Chunk) error) error {
			return stored.Replay(ctx, store.Labelled, visit)
		})
		if err != nil {
			return err
		}
		stages, bins := in.Test.Rows()
		if err := store.WriteExercise(draft, *s, stages, bins); err != nil {
			return err
		}
		stored.Summary = *s
	}
	if s.Settings.Report {
		err := store.WriteFile(draft, store.ReportFile, func(out io.Writer) error { return report.Write(out, in) })
		if err != nil {
			return err
		}
	}
	if err := store.WriteTimeline(ctx, draft, stored, overview.Timeline); err != nil {
		return err
	}
	if err := store.WriteFindings(draft, *s); err != nil {
		return err
	}
	return store.WriteSummary(draft, *s)
}
