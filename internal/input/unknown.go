package input

import "bytes"

// signature is how a kind of file begins, and what to tell a user who took one for a recording.
type signature struct{ magic, advice string }

// describeUnknown says what a file that is no recording seems to be, and what to do.
func describeUnknown(head []byte, path string) string {
	hint := formatsHint()
	signatures := []signature{
		{"PK\x03\x04", "it is a ZIP archive; unpack it first"},
		{"\x1f\x8b", "it is compressed with gzip; unpack it first"},
		{"PAR1", "it is a Parquet table and not a recording; " + hint},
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
	if isText(head) {
		return "it is text and not a recording; " + hint +
			"; to clean the recordings that it lists, put @ before its name"
	}
	return "it is not a recording in a known format; " + hint
}

func isText(head []byte) bool {
	return !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
}
