package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxHeaderBytes holds the longest list of segments in public databases many times over.
const maxHeaderBytes = 16 << 20

// folder finds the files that a header names, and keeps the search inside the record's folder.
type folder struct {
	dir string
	// resolved is dir without symbolic links.
	resolved string
	// linked is set when the header is itself a link out of dir. Its owner has then linked the
	// record in file by file, as git-annex does, and its other files may lead out too.
	linked bool
}

func newFolder(headerPath string) (folder, error) {
	f := folder{dir: filepath.Dir(headerPath)}
	var err error
	f.resolved, err = resolve(f.dir)
	if err != nil {
		return f, err
	}
	f.linked = !f.holds(headerPath)
	return f, nil
}

func resolve(path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(absolute)
}

func (f folder) holds(path string) bool {
	target, err := resolve(path)
	if err != nil {
		return false
	}
	relative, err := filepath.Rel(f.resolved, target)
	return err == nil && filepath.IsLocal(relative)
}

// locate returns the path and size of a file that a header in subfolder names.
func (f folder) locate(subfolder, name string) (string, int64, error) {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if name == "-" {
		return "", 0, errors.New("it takes its samples from standard input; name a signal file instead")
	}
	relative := filepath.Join(subfolder, name)
	if filepath.IsAbs(name) || !filepath.IsLocal(relative) {
		return "", 0, fmt.Errorf("it names %q, which is outside the record's folder; "+
			"put the file beside the header and name it there", name)
	}
	path, info, err := f.stat(relative)
	if errors.Is(err, fs.ErrNotExist) {
		path, info, err = f.stat(filepath.Join(subfolder, filepath.Base(name)))
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", 0, fmt.Errorf("it names %q, which is missing; put that file beside the header", name)
	case err != nil:
		return "", 0, err
	case !info.Mode().IsRegular():
		return "", 0, fmt.Errorf("it names %q, which is a folder, a device or a pipe; name an ordinary file", name)
	case !f.linked && !f.holds(path):
		return "", 0, fmt.Errorf("it names %q, a link that leads outside the record's folder; "+
			"copy the file here, or link the header too", name)
	}
	return path, info.Size(), nil
}

// stat also finds a file whose letter case changed on its way through another file system.
func (f folder) stat(relative string) (string, fs.FileInfo, error) {
	path := filepath.Join(f.dir, relative)
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(path))
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), filepath.Base(path)) {
				path = filepath.Join(filepath.Dir(path), entry.Name())
				info, err = os.Stat(path)
				break
			}
		}
	}
	return path, info, err
}

func readHeaderFile(path string, warn *warnings) (*headerFile, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, &FormatError{path, "it is a folder, a device or a pipe; name the record's .hea file"}
	case info.Size() > maxHeaderBytes:
		return nil, formatErrorf(path, "it has %d bytes, too many for a header; name the record's .hea file",
			info.Size())
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	h, err := parseHeader(raw, warn)
	if err != nil {
		return nil, &FormatError{path, err.Error()}
	}
	return h, nil
}
