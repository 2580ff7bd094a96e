package folder

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Files writes loose files under temporary names, and gives them their own once all are complete.
// The zero value is ready.
type Files struct {
	// Protected lists the inputs, which no output may replace.
	Protected []string
	pending   []pendingFile
}

type pendingFile struct {
	*os.File
	path string
}

// Check refuses a path that no output may take.
func (f *Files) Check(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is a folder, a device or a pipe; name a file to write", path)
	}
	for _, input := range f.Protected {
		if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
			return fmt.Errorf("%s is part of the input, which is never overwritten; choose another name or folder",
				path)
		}
	}
	return nil
}

// Create opens a file that will have the given path.
func (f *Files) Create(path string) (*os.File, error) {
	if err := f.Check(path); err != nil {
		return nil, err
	}
	temporary := filepath.Join(filepath.Dir(path), ".holter-draft-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if system, ok := errors.AsType[*os.PathError](err); ok {
		system.Path = path
	}
	if err != nil {
		return nil, Explain(err)
	}
	if earlier, err := os.Stat(path); err == nil {
		KeepAccess(temporary, earlier)
	}
	f.pending = append(f.pending, pendingFile{file, path})
	return file, nil
}

// Publish renames the files in the order in which they were created, and returns their paths.
func (f *Files) Publish() (paths []string, err error) {
	for _, file := range f.pending {
		err = errors.Join(err, file.Sync(), file.Close())
	}
	for _, file := range f.pending {
		if err == nil {
			paths = append(paths, file.path)
			err = os.Rename(file.Name(), file.path)
		}
	}
	return paths, Explain(err)
}

// Discard removes whatever was not published.
func (f *Files) Discard() {
	for _, file := range f.pending {
		file.Close() // these fail only for a file that was published
		os.Remove(file.Name())
	}
}
