package input

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input/ishne"
)

// formats is all that the package knows of file formats. To add one, write a file with its probe
// and its reader, and give it a row here. Where two probes are equally sure, the earlier row wins.
var formats = []format{
	{
		names:      []string{"EDF", "BDF"},
		extensions: []string{".edf", ".bdf"},
		probe:      probeEDF,
		open:       singleFile(openEDF),
	},
	{
		names:      []string{FormatWFDB},
		extensions: []string{wfdbHeaderExtension},
		probe:      probeWFDB,
		open:       func(path string, _ result.Stated) (*Recording, error) { return openWFDB(path) },
		bareName:   true,
		listFiles:  listWFDBFiles,
		openByPart: openWFDBBySignalFile,
		explain:    explainWFDBFile,
	},
	{
		// It claims no extension, since .ecg also names WFDB annotations and many makers' own formats.
		names: []string{"ISHNE"},
		probe: probeISHNE,
		open:  singleFile(openISHNE),
		companions: []signature{
			{ishne.AnnotationMagic, "it holds ISHNE beat annotations and no waveform; name the .ecg file instead"},
		},
	},
	{names: []string{formatParquet}, probe: probeParquet, open: openTable, isTable: true},
	{names: []string{"delimited text such as CSV"}, probe: probeText, open: openTable, isTable: true},
}

// format describes a way to store recordings. It needs names, probe and open; the rest is optional.
type format struct {
	// names are what messages call the format and its variants.
	names []string
	// extensions, in lower case, mark a main file in a folder even if it is too damaged for probe.
	extensions []string
	// probe judges a file by its path and its first headBytes, of which there may be fewer or none.
	probe func(head []byte, path string) confidence
	// open reads a main file, and puts it first in Files. Path and Name are set by the caller.
	open opener

	// isTable marks a format whose files are read to their end when they are opened.
	isTable bool
	// bareName lets a user leave out the first of the extensions.
	bareName bool
	// listFiles returns the files of a recording that has several, the main file first.
	listFiles func(path string) ([]string, error)
	// openByPart opens a recording by one of its other files. It returns errNoPart for any other.
	openByPart func(path string) (*Recording, error)
	// companions are the files that go with a recording and hold no waveform.
	companions []signature
	// explain is for such files that have no signature. It returns advice, or "" for any other.
	explain func(head []byte, path string) string
}

// opener needs what the user stated only if its format may lack a rate.
type opener func(path string, stated result.Stated) (*Recording, error)

var errNoPart = errors.New("the file is no part of a recording")

// confidence is a probe's answer.
type confidence int

const (
	notThisFormat confidence = iota
	// plausible is enough to open a file that the user named, but not to pick one from a folder.
	plausible
	certain
)

// headBytes reaches past the comments that may precede a WFDB record line.
const headBytes = 16 << 10

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, headBytes))
}

// formatByContent returns the format whose probe is surest of a file, and how sure that is.
func formatByContent(head []byte, path string) (best format, surest confidence) {
	for _, f := range formats {
		if answer := f.probe(head, path); answer > surest {
			best, surest = f, answer
		}
		if surest == certain {
			break // the probes of tables read on in the file
		}
	}
	return best, surest
}

// formatByExtension returns the format that claims a path's extension.
func formatByExtension(path string) (format, bool) {
	extension := strings.ToLower(filepath.Ext(path))
	for _, f := range formats {
		if slices.Contains(f.extensions, extension) {
			return f, true
		}
	}
	return format{}, false
}

// formatByBareName finds the main file that a path names without its extension.
func formatByBareName(path string) (_ format, mainFile string, found bool) {
	for _, f := range formats {
		if !f.bareName {
			continue
		}
		if mainFile, ok := findFold(path + f.extensions[0]); ok {
			return f, mainFile, true
		}
	}
	return format{}, "", false
}

// formatsHint tells a user which formats there are.
func formatsHint() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.names...)
	}
	last := len(names) - 1
	return "holter reads " + strings.Join(names[:last], ", ") + " and " + names[last]
}

// singleFile makes format.open from the reader of a format that has one file. If read succeeds, the
// recording's backend must close the file.
func singleFile(read func(file *os.File, size int64) (*Recording, error)) opener {
	return func(path string, _ result.Stated) (*Recording, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		info, err := file.Stat()
		if err != nil {
			return nil, errors.Join(err, file.Close())
		}
		r, err := read(file, info.Size())
		if err != nil {
			return nil, errors.Join(err, file.Close())
		}
		r.Files = []string{path}
		return r, nil
	}
}
