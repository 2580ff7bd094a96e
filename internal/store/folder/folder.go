// Package folder makes a recording's results appear whole or not at all.
//
// Work goes into a hidden draft beside the final folder, which takes its place by a rename. A lock
// keeps two runs from sharing a draft, and is taken over once its holder has ended, however that was.
package folder

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/holter-ica/holter/internal/base"
)

// Draft is a folder of results in the making.
type Draft struct {
	final, draft, old string
	lock              *lock
	files             []*os.File
	// kept has the size of each file that is taken over from the earlier results.
	kept    map[string]int64
	carried []string
}

// Begin waits until no other run works on dir, and clears what an interrupted one left.
func Begin(ctx context.Context, dir string) (*Draft, error) {
	d := draftOf(dir)
	err := os.MkdirAll(filepath.Dir(d.draft), 0o777)
	if err == nil {
		d.lock, err = acquire(ctx, hidden(dir, "lock"))
	}
	if err != nil {
		return nil, Explain(err)
	}
	err = d.prepare()
	if err != nil {
		return nil, errors.Join(Explain(err), d.lock.release())
	}
	return d, nil
}

// Restore brings back results that a run had moved aside when it was killed. If that run lives, it waits for it.
func Restore(ctx context.Context, dir string) error {
	if !exists(hidden(dir, "old")) {
		return nil
	}
	d, err := Begin(ctx, dir)
	if err != nil {
		return err
	}
	return d.Close()
}

func hidden(dir, kind string) string {
	parent, name := filepath.Split(filepath.Clean(dir))
	return filepath.Join(parent, "."+name+".holter-"+kind)
}

func draftOf(dir string) *Draft {
	return &Draft{final: dir, draft: hidden(dir, "draft"), old: hidden(dir, "old")}
}

func (d *Draft) prepare() error {
	if err := errors.Join(os.RemoveAll(d.draft), d.clearOld()); err != nil {
		return err
	}
	entries, err := os.ReadDir(d.final)
	isFree := errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0
	if !isFree && !IsResult(d.final) {
		return fmt.Errorf("%s exists and holter did not write it; move it away, or choose another output folder",
			d.final)
	}
	return os.Mkdir(d.draft, 0o777)
}

// Dir is where the files lie until they are published.
func (d *Draft) Dir() string { return d.draft }

// Create opens a file of the results. The draft closes it.
func (d *Draft) Create(name string) (*os.File, error) {
	file, err := os.Create(filepath.Join(d.draft, name))
	if err == nil {
		d.files = append(d.files, file)
	}
	return file, err
}

// Carry writes the next version of a file that is the user's. It replaces the earlier one only as the draft is
// published, and stays through any later draft that does not carry it.
func (d *Draft) Carry(name string, content []byte) error {
	file, err := d.Create(name)
	if err == nil {
		d.carried = append(d.carried, name)
		_, err = file.Write(content)
	}
	return err
}

// KeepEarlier takes over the wanted files of the results that the draft will replace, and returns
// their origin. It links them where the file system can, and else copies them.
func (d *Draft) KeepEarlier(wanted func(file string) bool) (Origin, error) {
	m, _ := readMark(d.final)
	d.kept = map[string]int64{}
	for name, size := range m.Files {
		name = filepath.Base(name)
		if !wanted(name) {
			continue
		}
		earlier := filepath.Join(d.final, name)
		if info, err := os.Stat(earlier); err != nil || info.Size() != size {
			return m.Origin, fmt.Errorf("%s: it was changed or removed; %s", earlier, base.CleanAgain)
		}
		if os.Link(earlier, filepath.Join(d.draft, name)) == nil {
			d.kept[name] = size
		} else if err := d.copyIn(earlier); err != nil {
			return m.Origin, Explain(err)
		}
	}
	return m.Origin, nil
}

func (d *Draft) copyIn(path string) error {
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := d.Create(filepath.Base(path))
	if err == nil {
		_, err = io.Copy(to, from)
	}
	return err
}

// Drop removes a file that was only needed along the way.
func (d *Draft) Drop(file *os.File) error {
	d.files = slices.DeleteFunc(d.files, func(f *os.File) bool { return f == file })
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// Publish puts the draft in place of any earlier results.
func (d *Draft) Publish(o Origin) error {
	m := mark{o, map[string]int64{}, d.carried}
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
		err = errors.Join(err, file.Sync(), file.Close())
	}
	d.files = nil
	if err != nil {
		return err
	}
	if !d.lock.isHeld() {
		return fmt.Errorf("%s: another run took it over while this one was held up; see whether that one finished it",
			d.final)
	}
	if err := os.Rename(d.final, d.old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return errors.Join(os.Rename(d.draft, d.final), d.clearOld())
}

// clearOld finishes a replacement. If the new results never arrived, the old ones return. Otherwise
// holter's old files go, and any that the user put among them move to the new folder.
func (d *Draft) clearOld() error {
	entries, err := os.ReadDir(d.old)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if _, missing := os.Lstat(d.final); err == nil && missing != nil {
		return os.Rename(d.old, d.final)
	}
	m, _ := readMark(d.old)
	next, _ := readMark(d.final)
	for _, entry := range entries {
		_, ours := m.Files[entry.Name()]
		if ours || entry.Name() == markName || slices.Contains(next.Carried, entry.Name()) || err != nil {
			continue
		}
		target := filepath.Join(d.final, entry.Name())
		for _, missing := os.Lstat(target); missing == nil; _, missing = os.Lstat(target) {
			target += ".kept"
		}
		err = os.Rename(filepath.Join(d.old, entry.Name()), target)
	}
	for name := range m.Files {
		failure := os.Remove(filepath.Join(d.old, filepath.Base(name)))
		if err == nil && !errors.Is(failure, fs.ErrNotExist) {
			err = failure
		}
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(d.old)
}

// Close discards whatever was not published, and frees the lock.
func (d *Draft) Close() error {
	for _, file := range d.files {
		file.Close() // the content is being thrown away
	}
	if !d.lock.isHeld() {
		return d.lock.release()
	}
	return errors.Join(os.RemoveAll(d.draft), d.lock.release())
}

// Explain gives the system's errors on writing a remedy.
func Explain(err error) error {
	system, ok := errors.AsType[*fs.PathError](err)
	if !ok {
		return err
	}
	remedy := "free some space, check the permissions, or choose another place"
	switch {
	case errors.Is(system, fs.ErrNotExist):
		remedy = "check that the folder " + filepath.Dir(system.Path) + " exists"
	case errors.Is(system, syscall.ENOTDIR):
		remedy = "a file is in the place of a folder, so choose another name"
	}
	return fmt.Errorf("cannot write %s: %w; %s", system.Path, system.Err, remedy)
}
