package input

import (
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/wfdb"
)

// WFDBComment is in each header that holter writes.
const WFDBComment = "written by holter"

// FormatWFDB is the Format of a WFDB record.
const FormatWFDB = "WFDB"

const (
	wfdbHeaderExtension = ".hea"
	// wfdbAnnotationExtension is by convention that of the reference annotations.
	wfdbAnnotationExtension = ".atr"
)

var (
	recordLinePattern = regexp.MustCompile(`^\S+\s+\d+(\s+\d[\d.eE+/()-]*(\s.*)?)?$`)
	signalLinePattern = regexp.MustCompile(`^\S+\s+\d+([xX]\d+)?(:\d+)?(\+\d+)?(\s|$)`)
)

// probeWFDB is never certain: a header has no signature, and in a folder, text that looks like one
// under another extension is a backup.
func probeWFDB(head []byte, path string) confidence {
	if strings.EqualFold(filepath.Ext(path), wfdbHeaderExtension) || looksLikeWFDBHeader(head) {
		return plausible
	}
	return notThisFormat
}

func looksLikeWFDBHeader(head []byte) bool {
	var lines []string
	for _, line := range text.Lines(head) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	if len(lines) < 2 || !recordLinePattern.MatchString(lines[0]) || !signalLinePattern.MatchString(lines[1]) {
		return false
	}
	// A table of numbers has lines of the same form, but no file name in them.
	fileName := strings.Fields(lines[1])[0]
	return strings.ContainsFunc(fileName, func(r rune) bool { return r > '9' })
}

type wfdbBackend struct {
	*wfdb.Reader
	annotationPath string
	warnings       []string
}

func openWFDB(path string) (*Recording, error) {
	reader, err := wfdb.Open(path)
	if err != nil {
		return nil, err
	}
	h := reader.Header()
	b := &wfdbBackend{Reader: reader}
	notes := slices.DeleteFunc(slices.Clone(h.Comments), func(line string) bool { return line == WFDBComment })
	r := &Recording{
		Files: reader.Files(), Format: FormatWFDB, Backend: b,
		Start: h.Start, HasDate: h.HasDate, HasTime: h.HasTime, DurationS: float64(h.Frames) / h.FrameRateHz,
		Notes: strings.Join(notes, "\n"), ByHolter: len(notes) < len(h.Comments),
	}
	for _, file := range r.Files[1:] {
		if !strings.EqualFold(filepath.Ext(file), wfdbHeaderExtension) {
			r.stored = append(r.stored, storedBytes{path: file})
		}
	}
	if found, ok := findFold(withoutExtension(path) + wfdbAnnotationExtension); ok {
		b.annotationPath = found
		r.Files = append(r.Files, found)
	}
	for i, s := range h.Signals {
		limit := math.Exp2(float64(storedBits(s.Format)-1)) - 1
		low := (-limit - float64(s.Baseline)) / s.Gain
		high := (limit - float64(s.Baseline)) / s.Gain
		r.Signals = append(r.Signals, Signal{
			Label: s.Name, Unit: s.Unit,
			RateHz: h.FrameRateHz * float64(s.SamplesPerFrame), Samples: h.Frames * int64(s.SamplesPerFrame),
			Step: commonStep(s.Gain, reader.Gains(i)), Min: min(low, high), Max: max(low, high),
			count: 1 / math.Abs(s.Gain),
		})
	}
	for _, gap := range reader.Gaps() {
		r.Gaps = append(r.Gaps, result.Span{
			StartS: float64(gap.Start) / h.FrameRateHz,
			EndS:   float64(gap.End) / h.FrameRateHz,
		})
	}
	return r, nil
}

// commonStep returns a step that the values of all segments are multiples of. Where their gains have no
// small common multiple, it is one so fine that rounding to it changes nothing that matters.
func commonStep(headerGain float64, gains []float64) float64 {
	const finest = 1 << 10
	if len(gains) == 0 {
		return 1 / math.Abs(headerGain)
	}
	largest := max(-gains[0], gains[len(gains)-1])
	for parts := 1.0; parts < finest; parts++ {
		isOffStep := func(gain float64) bool { return math.Abs(math.Remainder(largest*parts/gain, 1)) > 1e-9 }
		if !slices.ContainsFunc(gains, isOffStep) {
			return 1 / (largest * parts)
		}
	}
	return 1 / (largest * finest)
}

// openWFDBBySignalFile opens the record whose header has the file's name and lists the file.
func openWFDBBySignalFile(path string) (*Recording, error) {
	header, ok := findFold(withoutExtension(path) + wfdbHeaderExtension)
	if !ok {
		return nil, errNoPart
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	r, err := openWFDB(header)
	if err != nil {
		return nil, err
	}
	for _, file := range r.Files {
		listed, err := os.Stat(file)
		isAnnotations := strings.EqualFold(filepath.Ext(file), wfdbAnnotationExtension)
		if err == nil && os.SameFile(info, listed) && !isAnnotations {
			return r, nil
		}
	}
	r.Close()
	return nil, errNoPart
}

// listWFDBFiles returns the headers and the signal files, without the annotations.
func listWFDBFiles(header string) ([]string, error) {
	reader, err := wfdb.Open(header)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.Files(), nil
}

// storedBits returns the width of a sample in a storage format.
func storedBits(format int) int {
	switch format {
	case 80, 508:
		return 8
	case 310, 311:
		return 10
	case 212:
		return 12
	case 24, 524:
		return 24
	case 32:
		return 32
	}
	return 16
}

func (b *wfdbBackend) Warnings() []string { return slices.Concat(b.Reader.Warnings(), b.warnings) }

// Events yields the reference annotations. A damaged file ends them with a warning.
func (b *wfdbBackend) Events() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		if b.annotationPath == "" {
			return
		}
		file, err := os.Open(b.annotationPath)
		if err != nil {
			yield(Annotation{}, err)
			return
		}
		defer file.Close()
		reader := wfdb.NewAnnotationReader(file)
		for {
			a, err := reader.Next()
			if err != nil {
				b.warnings = reader.Warnings()
				if err != io.EOF {
					name := filepath.Base(b.annotationPath)
					b.warnings = append(b.warnings, fmt.Sprintf("%s is not read to its end: %v", name, err))
				}
				return
			}
			ticksPerS := reader.TicksPerSecond()
			if ticksPerS == 0 {
				ticksPerS = b.Header().FrameRateHz
			}
			description := strings.TrimSpace(a.Symbol() + " " + a.Text)
			if a.Symbol() == `"` && a.Text != "" {
				description = a.Text
			}
			if !yield(Annotation{OnsetS: float64(a.Tick) / ticksPerS, Text: description, WFDB: a}, nil) {
				return
			}
		}
	}
}

// explainWFDBFile recognises a signal file that lacks its header, and a file of annotations.
func explainWFDBFile(head []byte, path string) string {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".dat" || extension == ".mat":
		return fmt.Sprintf("it may be a WFDB signal file, but no header lists it; put %s.hea beside it", NameOf(path))
	case !isText(head) && holdsAnnotations(path):
		return "it holds WFDB beat annotations and no waveform; name the record's .hea file instead"
	}
	return ""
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
