// Package folder makes a recording's results appear whole or not at all.
//
// Work goes into a hidden draft beside the final folder. Earlier results are moved out of sight, take the
// draft's files, and come back, so that the folder keeps its permissions and the user's own files. A lock
// keeps two runs from sharing a draft, and is taken over once its holder has ended, however that was.
package folder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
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
	l, err := acquire(ctx, hidden(dir, "lock"))
	if err != nil {
		return Explain(err)
	}
	return Explain(errors.Join(draftOf(dir).clearLeftovers(), l.release()))
}

func hidden(dir, kind string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	parent, name := filepath.Split(dir)
	return filepath.Join(parent, "."+name+".holter-"+kind)
}

func draftOf(dir string) *Draft {
	return &Draft{final: dir, draft: hidden(dir, "draft"), old: hidden(dir, "old")}
}

func (d *Draft) prepare() error {
	if err := d.clearLeftovers(); err != nil {
		return err
	}
	entries, err := os.ReadDir(d.final)
	isFree := errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0
	if !isFree && !IsResult(d.final) {
		return fmt.Errorf("%s exists and holter did not write it; move it away, or choose another output folder",
			d.final)
	}
	earlier, err := os.Stat(d.final)
	if err != nil {
		return os.Mkdir(d.draft, 0o777)
	}
	if !isWritable(d.final) {
		return fmt.Errorf("%s is read-only, and nothing was changed; make it writable, or work on a copy", d.final)
	}
	if err := os.Mkdir(d.draft, 0o700); err != nil {
		return err
	}
	KeepAccess(d.draft, earlier)
	return nil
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

// KeepEarlier takes over the wanted files of the results that the draft will replace. It links them where
// the file system can, and else copies them.
func (d *Draft) KeepEarlier(wanted func(file string) bool) error {
	m, _ := readMark(d.final)
	d.kept = map[string]int64{}
	for name, size := range m.Files {
		name = filepath.Base(name)
		if !wanted(name) {
			continue
		}
		earlier := filepath.Join(d.final, name)
		if info, err := os.Stat(earlier); err != nil || info.Size() != size {
			return fmt.Errorf("%s: it was changed or removed; %s", earlier, base.CleanAgain)
		}
		if os.Link(earlier, filepath.Join(d.draft, name)) == nil {
			d.kept[name] = size
		} else if err := d.copyIn(earlier); err != nil {
			return Explain(err)
		}
	}
	return nil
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

// Close discards whatever was not published, and frees the lock.
func (d *Draft) Close() error {
	for _, file := range d.files {
		file.Close() // the content is being thrown away
	}
	// A draft that has begun to replace earlier results is needed to finish that.
	if !d.lock.isHeld() || exists(d.old) {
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
