package wfdb

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strconv"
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
	// A rhythm at 18; a beat at 77 with subtype, channel and number; a skip; a beat that inherits the last two.
	got, _, err := readAnnotations("\x12\x70\x03\xFC(N\x00\x00" + "\x3B\x04\xFF\xF7\xFF\xFB\x05\xF0" + "\x00\xEC\x01\x00\xC8\x54\x00\x14\x00\x00")
	want := []Annotation{{18, 28, 0, 0, 0, "(N"}, {77, 1, -1, 5, 255, ""}, {77 + 87240, 5, 0, 5, 255, ""}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v, %v", got, err)
	}
	if got[0].IsBeat() || !got[1].IsBeat() {
		t.Error("a change of rhythm is no beat, and N is one")
	}
}

func TestStatedTimeResolutionIsNoAnnotation(t *testing.T) {
	got, r, _ := readAnnotations("\x00\x58\x18\xFC## time resolution: 1000\x00\xEC\xFF\xFF\xFF\xFF\x01\x00\x05\x04\x00\x00")
	if r.TicksPerSecond() != 1000 || !slices.Equal(got, []Annotation{{Tick: 5, Code: 1}}) {
		t.Errorf("%v at %g", got, r.TicksPerSecond())
	}
}

func TestAHAAnnotationsAreRefusedByName(t *testing.T) {
	if _, _, err := readAnnotations(strings.Repeat("\x00N\x00\x00\x10\x00"+strings.Repeat("\x00", 10), 3)); err == nil || !strings.Contains(err.Error(), "AHA") {
		t.Error(err)
	}
}

func TestAnnotationsEqualThoseOfTheWFDBTools(t *testing.T) {
	got, _, err := readAnnotations(string(fixture.Must(os.ReadFile(fixture.Data(t, "formats/wfdb/12726.anI")))))
	lines := strings.Split(strings.TrimSpace(string(fixture.Must(os.ReadFile(fixture.Data(t, "formats/wfdb/expected/ann-2"))))), "\n")
	if err != nil || len(got) != len(lines) {
		t.Fatalf("%d annotations, want %d: %v", len(got), len(lines), err)
	}
	for i, a := range got {
		mine := append([]string{strconv.FormatInt(a.Tick, 10), a.Symbol(), strconv.Itoa(int(a.Subtype)), strconv.Itoa(int(a.Channel)), strconv.Itoa(int(a.Num))}, strings.Fields(a.Text)...)
		if want := strings.Fields(lines[i])[1:]; !slices.Equal(mine, want) {
			t.Errorf("%q, want %q", mine, want)
		}
	}
}

func TestAnnotationRoundTrip(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		want := rapid.SliceOf(rapid.Custom(func(c *rapid.T) Annotation {
			return Annotation{
				rapid.Int64Range(0, 1<<34).Draw(c, "tick"), rapid.IntRange(1, maxCode).Draw(c, "code"), rapid.Int8().Draw(c, "subtype"),
				rapid.Int8().Draw(c, "num"), rapid.Uint8().Draw(c, "channel"), rapid.StringMatching(`[a-zé( ]{0,40}`).Draw(c, "text"),
			}
		})).Draw(c, "annotations")
		if got, _, err := readAnnotations(fixture.Must(writeAnnotations(want))); err != nil || !slices.Equal(got, want) {
			c.Fatalf("%v, %v", got, err)
		}
	})
}

func FuzzAnnotations(f *testing.F) {
	f.Add(fixture.Must(writeAnnotations([]Annotation{{0, 22, 0, 0, 0, resolutionNote + "1000"}, {1 << 33, 5, 1, 2, 3, "(VT"}})))
	f.Fuzz(func(t *testing.T, raw string) {
		all, _, _ := readAnnotations(raw)
		for _, a := range all {
			if a.Code < 1 || a.Code > maxCode || !strings.Contains(a.Text, strings.ToValidUTF8(a.Text, "?")) {
				t.Fatalf("%+v", a)
			}
		}
	})
}
