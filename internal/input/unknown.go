package input

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/base/text"
)

// signature is how a kind of file begins, and what to tell a user who took one for a recording.
type signature struct{ magic, advice string }

// describeUnknown says what a file that is no recording seems to be, and what to do.
func describeUnknown(head []byte, path string) string {
	if advice := describeForeign(head); advice != "" {
		return advice
	}
	hint := formatsHint()
	signatures := []signature{
		{"PK\x03\x04", "it is a ZIP archive or a workbook; unpack it, or save its sheet as CSV"},
		{"\x1f\x8b", "it is compressed with gzip and holds no table of numbers; unpack it first"},
		{"BZh", "it is compressed with bzip2 and holds no table of numbers; unpack it first"},
		{"\xfd7zXZ", "it is compressed with xz; unpack it first"},
		{"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it first"},
		{"7z\xbc\xaf", "it is a 7-Zip archive; unpack it first"},
		{"%PDF", "it is a PDF document and not a recording; " + hint},
		{"version https://git-lfs", "it is a Git LFS pointer and not the recording; fetch that with `git lfs pull`"},
	}
	for _, f := range formats {
		signatures = append(signatures, f.companions...)
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.magic)) {
			return s.advice
		}
	}
	for _, f := range formats {
		if f.explain == nil {
			continue
		}
		if advice := f.explain(head, path); advice != "" {
			return advice
		}
	}
	switch {
	case listsFiles(head, path):
		return "it is a list of files; to clean the recordings that it lists, put @ before its name"
	case isText(head):
		return "it is text with no rows of numbers, and not a recording; " + hint
	}
	return "it is not a recording in a known format; " + hint
}

// describeForeign names the formats of resting ECGs, which holter does not read, and a way to convert each.
func describeForeign(head []byte) string {
	const (
		scpOffset, dicomOffset = 16, 128
		withBioSig             = ", which holter does not read; convert it with BioSig: `save2gdf -f=EDF FILE OUT.edf`"
		asCSV                  = ", which holter does not read; export it as EDF or CSV from the program that made it"
	)
	hasAt := func(offset int, magic string) bool {
		return len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case hasAt(scpOffset, "SCPECG"):
		return "it is an SCP-ECG file" + withBioSig
	case hasAt(dicomOffset, "DICM"):
		return "it is a DICOM file, which holter does not read; if it holds an ECG, save pydicom's " +
			"`dcmread(FILE).waveform_array(0)` as CSV, as docs/inputs.md shows"
	}
	content := strings.TrimSpace(strings.Join(text.Lines(head), "\n"))
	switch {
	case !strings.HasPrefix(content, "<") || !strings.Contains(content, "</") && !strings.HasPrefix(content, "<?xml"):
		return ""
	case strings.Contains(content, "<AnnotatedECG"):
		return "it is an HL7 aECG file in XML" + withBioSig
	case strings.Contains(content, "<restingecgdata"):
		return "it is a Philips Sierra ECG in XML" + asCSV
	case strings.Contains(content, "<RestingECG"):
		return "it is a GE MUSE ECG in XML" + asCSV
	}
	return "it is an XML or HTML document" + asCSV
}

// isForeignRecording reports a file that holds an ECG which holter cannot read. In a folder it must
// fail with its reason, where any other document is passed over.
func isForeignRecording(head []byte) bool {
	// The class of every DICOM waveform of an ECG begins so.
	const dicomECG = "1.2.840.10008.5.1.4.1.1.9.1."
	kind, _, _ := strings.Cut(describeForeign(head), ",")
	return strings.Contains(kind, "ECG") || strings.Contains(kind, "DICOM") && bytes.Contains(head, []byte(dicomECG))
}

func listsFiles(head []byte, path string) bool {
	const linesTried = 10
	lines := text.Lines(head)
	return slices.ContainsFunc(lines[:min(len(lines), linesTried)], func(line string) bool {
		line = strings.Trim(line, " \t\"',;")
		_, isRecording := formatByExtension(line)
		return isRecording || isOrdinaryFile(line) || isOrdinaryFile(filepath.Join(filepath.Dir(path), line))
	})
}

func isText(head []byte) bool {
	return !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
}
