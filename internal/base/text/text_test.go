package text

import (
	"slices"
	"testing"
)

func TestLinesHoweverAnEditorSavedThem(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":                    "a µV\nb",
		"a mark and CRLF":          "\uFEFFa µV\r\nb",
		"Windows-1252 and CR":      "a \xB5V\rb",
		"Shift-JIS and Ctrl-Z":     "a \x83\xCAV\nb\x1a",
		"UTF-16, little end first": "\xFF\xFEa\x00 \x00\xB5\x00V\x00\n\x00b\x00",
		"UTF-16 with no mark":      "\x00a\x00 \x00\xB5\x00V\x00\n\x00b",
	} {
		if got := Lines([]byte(raw)); !slices.Equal(got, []string{"a µV", "b"}) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestOtherCodePagesAreToldFromWesternAccents(t *testing.T) {
	for raw, want := range map[string]bool{"R\xE9cup\xE9ration": false, "\xCF\xEE\xEA\xEE\xE9": true, "Покой": false} {
		if IsForeign([]byte(raw)) != want {
			t.Errorf("%q: want %v", raw, want)
		}
	}
}

func TestTextIsMadeSafeForItsReader(t *testing.T) {
	for _, c := range [][2]string{
		{ASCII("Zoë\t5 µV 心"), "Zoe 5 uV _"},
		{Printable("a\x1b[2J"), "a\uFFFD[2J"},
		{Cell(" =1+1;@x"), " '=1+1;'@x"},
		{Cell("a-b"), "a-b"},
	} {
		if c[0] != c[1] {
			t.Errorf("%q, want %q", c[0], c[1])
		}
	}
}
