package holter

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/folder"
	"github.com/holter-ica/holter/internal/output"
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
	fingerprint, err := j.fingerprint()
	if err != nil {
		return summary, err
	}
	draft, err := folder.Begin(ctx, dir)
	if err != nil {
		return summary, err
	}
	defer func() { err = folder.Explain(errors.Join(err, draft.Close())) }()

	j.summary.Input.Name = filepath.Base(dir)
	w, err := output.NewWriter(draft, output.Target{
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
	return summary, draft.Publish(fingerprint)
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
			return fmt.Errorf("%s: its results would replace the folder that it lies in; choose another with --out", r.source.Path)
		}
	}
	return nil
}

// fingerprint changes with the version, the settings, and the size or time of any input file.
func (j *job) fingerprint() (string, error) {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(j.summary.Settings); err != nil {
		return "", err
	}
	fmt.Fprintln(hash, j.summary.Version)
	for _, file := range j.source.Files {
		info, err := os.Stat(file)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(hash, info.Name(), info.Size(), info.ModTime().UnixNano())
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
