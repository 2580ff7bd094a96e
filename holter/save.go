package holter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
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
// a folder that holter did not write. The user's edits of this signal are applied again, and the summary's
// Review lists any that no longer fit.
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
	identity, err := j.identify(ctx, dir, origin)
	if err != nil {
		return summary, err
	}
	journal, err := edits.Read(dir, edits.SubjectOf(origin, identity, j.summary))
	if err != nil {
		return summary, err
	}
	if identity, err = journal.WriteTo(draft); err != nil {
		return summary, err
	}
	j.edits = journal.Steps()
	j.summary.Review.Recorded = edits.Recorded(j.edits)
	if err := j.save(ctx, draft); err != nil {
		return j.summary, err
	}
	return store.Outward(j.summary), draft.Publish(origin, identity)
}

// save runs both phases into a draft.
func (j *job) save(ctx context.Context, draft *folder.Draft) error {
	signal := store.NewSignalWriter(draft, &j.summary, j.source)
	detections := store.NewDetectionWriter(draft, &j.summary)
	labels := store.NewLabelWriter(draft, &j.summary)
	medians := store.NewMedians(j.summary)
	resampler := store.NewResampler(j.summary, func(chunk *store.Chunk) error {
		return cmp.Or(signal.Write(chunk), medians.Write(chunk))
	})
	overview, err := j.run(ctx, outputs{
		cleaned:  func(chunk *store.Chunk, _ [][]float32) error { return resampler.Write(chunk) },
		detected: detections.Write,
		labelled: labels.Write,
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(resampler.Close(), medians.Save(draft, j.summary, overview.SizeableClasses())); err != nil {
		return err
	}
	for _, w := range []*store.Writer{signal, detections, labels} {
		if err := w.Close(ctx); err != nil {
			return err
		}
	}
	if err := store.WriteBeatless(draft, j.summary, j.beatless); err != nil {
		return err
	}
	return conclude(ctx, draft, &j.summary, overview, store.OriginalOf(j.reader))
}

// IsSaved reports whether dir holds what Save would write: whole results of this file, as it is
// now, with these options and this version, that follow the edits as they are now.
func (r *Recording) IsSaved(dir string, opt Options) (bool, error) {
	j, err := r.plan(opt)
	if err != nil || r.source.Files == nil {
		return false, err
	}
	origin, err := j.origin()
	if err != nil || !folder.IsCurrent(dir, origin) || !edits.IsFollowed(dir) {
		return false, err
	}
	if !edits.Exist(dir) {
		return true, nil
	}
	// A file can change and keep its size and its time. Where a review is at stake, all of it is read.
	signal, _, err := r.source.Digests(context.Background())
	return err == nil && signal == folder.IdentityIn(dir).Signal, err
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
			return fmt.Errorf("%s: its results would replace the folder that it lies in; choose another output folder",
				r.source.Path)
		}
	}
	return nil
}

func (j *job) origin() (folder.Origin, error) {
	recipe, err := json.Marshal(j.summary.Settings)
	if err != nil {
		return folder.Origin{}, err
	}
	if stated := j.source.Stated; stated != (result.Stated{}) {
		recipe = fmt.Append(recipe, stated)
	}
	return folder.OriginOf(j.source.Files, append(recipe, j.summary.Version...))
}
