package wfdb

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func readAnnotations(raw string) (all []Annotation, r *AnnotationReader, err error) {
	r = NewAnnotationReader(strings.NewReader(raw))
	for {
		a, err := r.Next()
		if err == io.EOF {
			return all, r, nil
		} else if err != nil {
			return all, r, err
		}
		all = append(all, a)
	}
}

func writeAnnotations(all []Annotation) (string, error) {
	var out bytes.Buffer
	w := NewAnnotationWriter(&out)
	for _, a := range all {
		if err := w.Write(a); err != nil {
			return "", err
		}
	}
	err := w.Close()
	return out.String(), err
}

func TestAnnotationModifiers(t *testing.T) {
	const (
		rhythm     = "\x12\x70\x03\xFC(N\x00\x00"       // at 18, with text
		modified   = "\x3B\x04\xFF\xF7\xFF\xFB\x05\xF0" // a beat at 77 with subtype, channel and number
		skip       = "\x00\xEC\x01\x00\xC8\x54"
		inheriting = "\x00\x14" // a beat that keeps the channel and the number
		end        = "\x00\x00"
	)
	got, _, err := readAnnotations(rhythm + modified + skip + inheriting + end)
	want := []Annotation{{18, 28, 0, 0, 0, "(N"}, {77, 1, -1, 5, 255, ""}, {77 + 87240, 5, 0, 5, 255, ""}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v, %v", got, err)
	}
	if got[0].IsBeat() || !got[1].IsBeat() {
		t.Error("a change of rhythm is no beat, and N is one")
	}
}

func TestStatedTimeResolutionIsNoAnnotation(t *testing.T) {
	const note = "\x00\x58\x18\xFC## time resolution: 1000"
	got, r, _ := readAnnotations(note + "\x00\xEC\xFF\xFF\xFF\xFF\x01\x00\x05\x04\x00\x00")
	if r.TicksPerSecond() != 1000 || !slices.Equal(got, []Annotation{{Tick: 5, Code: 1}}) {
		t.Errorf("%v at %g", got, r.TicksPerSecond())
	}
}

func TestAHAAnnotationsAreRefusedByName(t *testing.T) {
	entry := "\x00N\x00\x00\x10\x00" + strings.Repeat("\x00", 10)
	_, _, err := readAnnotations(strings.Repeat(entry, 3))
	if err == nil || !strings.Contains(err.Error(), "AHA") {
		t.Error(err)
	}
}

func TestAnnotationsEqualThoseOfTheWFDBTools(t *testing.T) {
	read := func(name string) string {
		return string(fixture.Must(os.ReadFile(fixture.Data(t, "formats/wfdb/"+name))))
	}
	got, _, err := readAnnotations(read("12726.anI"))
	lines := strings.Split(strings.TrimSpace(read("expected/ann-2")), "\n")
	if err != nil || len(got) != len(lines) {
		t.Fatalf("%d annotations, want %d: %v", len(got), len(lines), err)
	}
	for i, a := range got {
		mine := strings.Fields(fmt.Sprintln(a.Tick, a.Symbol(), a.Subtype, a.Channel, a.Num, a.Text))
		if want := strings.Fields(lines[i])[1:]; !slices.Equal(mine, want) {
			t.Errorf("%q, want %q", mine, want)
		}
	}
}

func TestAnnotationRoundTrip(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		want := rapid.SliceOf(rapid.Custom(func(c *rapid.T) Annotation {
			return Annotation{
				Tick:    rapid.Int64Range(0, 1<<34).Draw(c, "tick"),
				Code:    rapid.IntRange(1, maxCode).Draw(c, "code"),
				Subtype: rapid.Int8().Draw(c, "subtype"),
				Num:     rapid.Int8().Draw(c, "num"),
				Channel: rapid.Uint8().Draw(c, "channel"),
				Text:    rapid.StringMatching(`[a-zé( ]{0,40}`).Draw(c, "text"),
			}
		})).Draw(c, "annotations")
		got, _, err := readAnnotations(fixture.Must(writeAnnotations(want)))
		if err != nil || !slices.Equal(got, want) {
			c.Fatalf("%v, %v", got, err)
		}
	})
}

func FuzzAnnotations(f *testing.F) {
	seed := []Annotation{{0, 22, 0, 0, 0, resolutionNote + "1000"}, {1 << 33, 5, 1, 2, 3, "(VT"}}
	f.Add(fixture.Must(writeAnnotations(seed)))
	f.Fuzz(func(t *testing.T, raw string) {
		all, _, _ := readAnnotations(raw)
		for _, a := range all {
			if a.Code < 1 || a.Code > maxCode || !strings.Contains(a.Text, strings.ToValidUTF8(a.Text, "?")) {
				t.Fatalf("%+v", a)
			}
		}
	})
}
