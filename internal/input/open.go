package input

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/holter-ica/holter/holter/result"
)

// Open opens a recording, whose format is known by its content. A WFDB record may be named by its
// header, by one of its signal files, or by its bare name.
func Open(path string) (*Recording, error) { return OpenWith(path, result.Stated{}) }

// OpenWith is Open for a file that does not state its rate or unit, or states them wrongly.
func OpenWith(path string, stated result.Stated) (*Recording, error) {
	if err := CheckStated(stated); err != nil {
		return nil, err
	}
	r, err := openUncalibrated(path, stated)
	if err != nil {
		return nil, err
	}
	if err := r.calibrate(r.ECGSignals()); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func openUncalibrated(path string, stated result.Stated) (*Recording, error) {
	r, err := open(path, stated)
	if err != nil {
		return nil, nameFile(path, err)
	}
	r.Path = r.Files[0]
	r.Name = NameOf(r.Path)
	r.Stated = stated
	if err := r.applyRate(); err != nil {
		return nil, errors.Join(nameFile(path, err), r.Close())
	}
	return r, nil
}

func open(path string, stated result.Stated) (*Recording, error) {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		if f, mainFile, ok := formatByBareName(path); ok {
			return f.open(mainFile, stated)
		}
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("there is no such file or WFDB record; check the path")
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder; name a recording in it")
	case !info.Mode().IsRegular():
		return nil, errors.New("it is a device or a pipe; save the recording to a file and name that")
	case info.Size() == 0:
		return nil, errors.New("the file is empty; copy or export it again")
	}
	head, err := readHead(path)
	if err != nil {
		return nil, err
	}
	if f, sure := formatByContent(head, path); sure != notThisFormat {
		return f.open(path, stated)
	}
	for _, f := range formats {
		if f.openByPart == nil {
			continue
		}
		r, err := f.openByPart(path)
		if !errors.Is(err, errNoPart) {
			return r, err
		}
	}
	return nil, errors.New(describeUnknown(head, path))
}

// NameOf returns a file's base name without its extension, and without a .gz or a .bz2 after that.
func NameOf(path string) string {
	base := filepath.Base(path)
	isPacked := strings.EqualFold(filepath.Ext(base), ".gz") || strings.EqualFold(filepath.Ext(base), ".bz2")
	if isPacked && filepath.Ext(withoutExtension(base)) != "" {
		base = withoutExtension(base)
	}
	if name := withoutExtension(base); strings.Trim(name, ".") != "" {
		return name
	}
	return base
}

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// findFold finds an ordinary file, with its extension in lower or in upper case.
func findFold(path string) (string, bool) {
	upper := withoutExtension(path) + strings.ToUpper(filepath.Ext(path))
	for _, candidate := range []string{path, upper} {
		if isOrdinaryFile(candidate) {
			return candidate, true
		}
	}
	return "", false
}

func isOrdinaryFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
