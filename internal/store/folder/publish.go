package folder

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// Publish puts the draft in place of any earlier results. When it returns, they would outlast a power cut.
func (d *Draft) Publish(o Origin, id Identity) error {
	if err := d.seal(mark{Origin: o, Identity: id, Files: map[string]int64{}, Carried: d.carried}); err != nil {
		return err
	}
	if !d.lock.isHeld() {
		return fmt.Errorf("%s: another run took it over while this one was held up; see whether that one finished it",
			d.final)
	}
	switch err := os.Rename(d.final, d.old); {
	case errors.Is(err, fs.ErrNotExist):
		return cmp.Or(os.Rename(d.draft, d.final), syncDir(filepath.Dir(d.draft)))
	case err != nil:
		return err
	}
	if err := syncDir(filepath.Dir(d.old)); err != nil {
		return errors.Join(err, os.Rename(d.old, d.final))
	}
	return d.finish()
}

// seal completes the draft with its mark. A file is open to those who could open the one that it replaces.
func (d *Draft) seal(m mark) error {
	maps.Copy(m.Files, d.kept)
	for _, file := range d.files {
		info, err := file.Stat()
		if err != nil {
			return err
		}
		if !slices.Contains(d.carried, info.Name()) {
			m.Files[info.Name()] = info.Size()
		}
	}
	file, err := d.Create(markName)
	if err == nil {
		err = json.NewEncoder(file).Encode(m)
	}
	for _, file := range d.files {
		if earlier := d.modelFor(filepath.Base(file.Name())); earlier != nil {
			KeepAccess(file.Name(), earlier)
		}
		err = errors.Join(err, file.Sync(), file.Close())
	}
	d.files = nil
	return cmp.Or(err, syncDir(d.draft))
}

// modelFor returns the earlier file of a name, or else the most private of the earlier results, or nil.
func (d *Draft) modelFor(name string) (model fs.FileInfo) {
	if info, err := os.Stat(filepath.Join(d.final, name)); err == nil && info.Mode().IsRegular() {
		return info
	}
	m, _ := readMark(d.final)
	const others = 0o077
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		info, err := os.Stat(filepath.Join(d.final, name))
		if err == nil && (model == nil || info.Mode()&others < model.Mode()&others) {
			model = info
		}
	}
	return model
}

// finish moves a sealed draft into the results that are out of sight, and brings them back. After a kill at any
// point it can begin again, since the mark moves last.
func (d *Draft) finish() error {
	if next, isSealed := readMark(d.draft); isSealed {
		if err := d.moveIn(next); err != nil {
			return err
		}
	}
	return cmp.Or(os.Rename(d.old, d.final), syncDir(filepath.Dir(d.old)))
}

func (d *Draft) moveIn(next mark) error {
	earlier, _ := readMark(d.old)
	for _, name := range slices.Concat(next.Carried, slices.Sorted(maps.Keys(next.Files))) {
		from, to := filepath.Join(d.draft, filepath.Base(name)), filepath.Join(d.old, filepath.Base(name))
		if !exists(from) {
			continue
		}
		if exists(to) && !earlier.owns(to) && !slices.Contains(next.Carried, name) {
			if err := os.Rename(to, freeName(to)); err != nil {
				return err
			}
		}
		if err := os.Rename(from, to); err != nil {
			return err
		}
	}
	for name := range earlier.Files {
		path := filepath.Join(d.old, filepath.Base(name))
		if _, stays := next.Files[name]; !stays && earlier.owns(path) {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	if err := syncDir(d.old); err != nil {
		return err
	}
	return cmp.Or(os.Rename(filepath.Join(d.draft, markName), filepath.Join(d.old, markName)), syncDir(d.old))
}

// freeName returns a path, or one like it, that no file has.
func freeName(path string) string {
	for exists(path) {
		path += ".kept"
	}
	return path
}

// clearLeftovers finishes or discards what a killed run left.
func (d *Draft) clearLeftovers() (err error) {
	switch {
	case !exists(d.old):
	case exists(d.final):
		err = d.clearReplaced()
	default:
		err = d.finish()
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(d.draft)
}

// clearReplaced removes earlier results beside those that took their place, as releases before 0.3 could leave them.
// The user's files among them move to the new folder.
func (d *Draft) clearReplaced() error {
	os.Chmod(d.old, 0o700) // if it stays read-only, what follows says so
	entries, err := os.ReadDir(d.old)
	earlier, _ := readMark(d.old)
	next, _ := readMark(d.final)
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(d.old, entry.Name())
		switch {
		case err != nil || name == markName:
		case earlier.owns(path) || slices.Contains(next.Carried, name):
			err = os.Remove(path)
		default:
			err = os.Rename(path, freeName(filepath.Join(d.final, name)))
		}
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(d.old)
}
