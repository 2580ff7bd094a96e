package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/ishne"
	"github.com/holter-ica/holter/wfdb"
)

// kind is what a file's first bytes say it is.
type kind int

const (
	kindUnknown kind = iota
	kindEDF
	kindISHNE
	kindWFDBHeader
)

// sniffBytes reaches past the comments that may precede a WFDB record line.
const sniffBytes = 16 << 10

const formatsHint = "holter reads EDF, BDF, WFDB and ISHNE"

// Open opens a recording, whose format is known by its content. A WFDB record may be named by its
// header, by one of its signal files, or by its bare name.
func Open(path string) (*Recording, error) {
	r, err := open(path)
	if err != nil {
		return nil, nameFile(path, err)
	}
	return r, nil
}

func open(path string) (*Recording, error) {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		if header, ok := findFold(path + ".hea"); ok {
			return openAs(kindWFDBHeader, header)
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
	if k := sniff(head, path); k != kindUnknown {
		return openAs(k, path)
	}
	if r, ok, err := openBySignalFile(path, info); ok {
		return r, err
	}
	return nil, errors.New(describeStranger(head, path))
}

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, sniffBytes))
}

var (
	recordLinePattern = regexp.MustCompile(`^\S+\s+\d+(\s+\d[\d.eE+/()-]*(\s.*)?)?$`)
	signalLinePattern = regexp.MustCompile(`^\S+\s+\d+([xX]\d+)?(:\d+)?(\+\d+)?(\s|$)`)
)

func sniff(head []byte, path string) kind {
	switch {
	case bytes.HasPrefix(head, []byte("0       ")), bytes.HasPrefix(head, []byte("\xffBIOSEMI")), isNULPaddedEDF(head):
		return kindEDF
	case bytes.HasPrefix(head, []byte(ishne.Magic)):
		return kindISHNE
	}
	var lines []string
	for _, line := range text.Lines(head) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	// A table of numbers has lines of the same form, but no file name in them.
	looksRight := len(lines) > 1 && recordLinePattern.MatchString(lines[0]) && signalLinePattern.MatchString(lines[1]) &&
		strings.ContainsFunc(strings.Fields(lines[1])[0], func(r rune) bool { return r > '9' })
	if looksRight || strings.EqualFold(filepath.Ext(path), ".hea") {
		return kindWFDBHeader
	}
	return kindUnknown
}

// isNULPaddedEDF also wants a date, since samples may well begin with 48 and some zeros.
func isNULPaddedEDF(head []byte) bool {
	const dateOffset = 168
	return len(head) > dateOffset+2 && string(bytes.TrimRight(head[:8], " \x00")) == "0" &&
		len(bytes.Trim(head[dateOffset:dateOffset+2], "0123456789")) == 0
}

func openAs(k kind, path string) (r *Recording, err error) {
	if k == kindWFDBHeader {
		r, err = openWFDB(path)
	} else {
		r, err = openSingleFile(k, path)
	}
	if err != nil {
		return nil, err
	}
	r.Path = path
	r.Name = NameOf(path)
	return r, nil
}

// NameOf returns a file's base name without its extension.
func NameOf(path string) string {
	base := filepath.Base(path)
	if name := strings.TrimSuffix(base, filepath.Ext(base)); strings.Trim(name, ".") != "" {
		return name
	}
	return base
}

func openSingleFile(k kind, path string) (r *Recording, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && k == kindEDF {
		r, err = openEDF(file, info.Size())
	} else if err == nil {
		r, err = openISHNE(file, info.Size())
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r.Files = []string{path}
	return r, nil
}

// openBySignalFile opens the record whose header has the file's name and lists the file.
func openBySignalFile(path string, info fs.FileInfo) (r *Recording, ok bool, err error) {
	header, ok := findFold(strings.TrimSuffix(path, filepath.Ext(path)) + ".hea")
	if !ok {
		return nil, false, nil
	}
	if r, err = openAs(kindWFDBHeader, header); err != nil {
		return nil, true, err
	}
	isSignalFile := func(file string) bool {
		other, err := os.Stat(file)
		return err == nil && os.SameFile(info, other) && !strings.EqualFold(filepath.Ext(file), ".atr")
	}
	if slices.ContainsFunc(r.Files, isSignalFile) {
		return r, true, nil
	}
	return nil, false, r.Close()
}

// findFold finds an ordinary file, with its extension in lower or in upper case.
func findFold(path string) (string, bool) {
	extension := filepath.Ext(path)
	for _, candidate := range []string{path, strings.TrimSuffix(path, extension) + strings.ToUpper(extension)} {
		if info, err := os.Stat(candidate); err == nil && info.Mode().IsRegular() {
			return candidate, true
		}
	}
	return "", false
}

// describeStranger says what a file that is no recording seems to be.
func describeStranger(head []byte, path string) string {
	for _, known := range []struct{ magic, advice string }{
		{ishne.AnnotationMagic, "it holds ISHNE beat annotations and no waveform; name the .ecg file instead"},
		{"PK\x03\x04", "it is a ZIP archive; unpack it first"},
		{"\x1f\x8b", "it is compressed with gzip; unpack it first"},
		{"PAR1", "it is a Parquet table and not a recording; " + formatsHint},
		{"%PDF", "it is a PDF document and not a recording; " + formatsHint},
		{"version https://git-lfs", "it is a Git LFS pointer and not the recording; fetch that with `git lfs pull`"},
	} {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return known.advice
		}
	}
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".dat" || extension == ".mat":
		return fmt.Sprintf("it may be a WFDB signal file, but no header lists it; put %s.hea beside it", NameOf(path))
	case !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }):
		return "it is text and not a recording; " + formatsHint + "; to clean the recordings that it lists, put @ before its name"
	case holdsAnnotations(path):
		return "it holds WFDB beat annotations and no waveform; name the record's .hea file instead"
	}
	return "it is not a recording in a known format; " + formatsHint
}

// holdsAnnotations reports whether a file parses as MIT annotations up to its end mark, or far
// enough that chance is ruled out.
func holdsAnnotations(path string) bool {
	const convincing = 200
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	reader := wfdb.NewAnnotationReader(file)
	for count := range convincing {
		if _, err := reader.Next(); err != nil {
			return err == io.EOF && count > 1 && len(reader.Warnings()) == 0
		}
	}
	return true
}
