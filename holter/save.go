package holter

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/report"
)

// CleanFile cleans a recording into a folder in outDir that has the recording's name.
func CleanFile(ctx context.Context, path, outDir string, opt Options) (result.Summary, error) {
	r, err := Open(path)
	if err != nil {
		return result.Summary{}, err
	}
	summary, err := r.Save(ctx, filepath.Join(outDir, r.source.Name), opt)
	return summary, errors.Join(err, r.Close())
}

// Save cleans the recording and writes the results to dir, whose base name becomes the record's
// name in them. The folder appears whole or not at all. It replaces earlier results there, but never
// a folder that holter did not write.
func (r *Recording) Save(ctx context.Context, dir string, opt Options) (summary result.Summary, err error) {
	j, err := r.plan(opt)
	if err != nil {
		return summary, err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return summary, err
	}
	if err := r.checkApart(dir); err != nil {
		return summary, err
	}
	origin, err := j.origin()
	if err != nil {
		return summary, err
	}
	draft, err := folder.Begin(ctx, dir)
	if err != nil {
		return summary, err
	}
	defer func() { err = folder.Explain(errors.Join(err, draft.Close())) }()

	j.summary.Input.Name = filepath.Base(dir)
	j.summary.Input.AbsolutePath = origin.Input
	w, err := store.NewWriter(draft, store.Target{
		Name: j.summary.Input.Name, Input: r.source, Leads: j.summary.Input.Leads, RateHz: j.config.RateHz,
		Formats: j.summary.Settings.Formats, KeepPatient: opt.KeepPatient,
	})
	if err != nil {
		return summary, err
	}
	if summary, err = j.run(ctx, w.Write); err != nil {
		return summary, err
	}
	if err := w.Finish(ctx, &summary); err != nil {
		return summary, err
	}
	if j.test != nil {
		if err := w.WriteExercise(j.test); err != nil {
			return summary, err
		}
	}
	if !opt.NoReport {
		if err := w.WriteFile(report.File, func(out io.Writer) error { return j.writeReport(out, draft.Dir(), summary) }); err != nil {
			return summary, err
		}
	}
	return summary, draft.Publish(origin)
}

func (j *job) writeReport(out io.Writer, dir string, summary result.Summary) error {
	results, err := store.Open(dir, summary)
	if err != nil {
		return err
	}
	defer results.Close()
	return report.Write(out, report.Input{Results: results, Original: j.reader, Review: j.review, Test: j.test})
}

// IsSaved reports whether dir holds what Save would write: whole results of this file, as it is
// now, with these options and this version.
func (r *Recording) IsSaved(dir string, opt Options) (bool, error) {
	j, err := r.plan(opt)
	if err != nil || r.source.Files == nil {
		return false, err
	}
	origin, err := j.origin()
	return err == nil && folder.IsCurrent(dir, origin), err
}

// checkApart refuses to replace the folder that the input lies in.
func (r *Recording) checkApart(dir string) error {
	target, err := os.Stat(dir)
	if err != nil {
		return nil
	}
	for _, file := range r.source.Files {
		real, _ := filepath.EvalSymlinks(file)
		if parent, err := os.Stat(filepath.Dir(real)); err == nil && os.SameFile(parent, target) {
			return fmt.Errorf("%s: its results would replace the folder that it lies in; choose another output folder", r.source.Path)
		}
	}
	return nil
}

func (j *job) origin() (folder.Origin, error) {
	recipe, err := json.Marshal(j.summary.Settings)
	if err != nil {
		return folder.Origin{}, err
	}
	return folder.OriginOf(j.source.Files, append(recipe, j.summary.Version...))
}
