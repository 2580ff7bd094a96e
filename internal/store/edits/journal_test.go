package edits

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
)

var ours = Subject{Recording: "a", Run: "1"}

const relabel = `{"action":"label","beats_s":[2,1],"label":"V"}`

func TestStepsAreTheEditsThatStand(t *testing.T) {
	lines := map[rune]string{
		'l': relabel, 'u': `{"action":"undo"}`, 'r': `{"action":"redo"}`, ' ': " \r",
		'1': `{"action":"withdraw","number":1}`, '3': `{"action":"withdraw","number":3}`,
		'c': `{"action":"conclusion","text":"x","later_field":1}`, 'o': `{"action":"reopen"}`,
		'm': `{"action":"reviewed","recording":"a","run":"1"}`, 'M': `{"action":"reviewed","recording":"a","run":"2"}`,
		'L': `{"action":"delete","beats_s":[1],"recording":"b"}`, 'a': `{"action":"adopt","recording":"a"}`,
		'A': `{"action":"adopt","recording":"c"}`,
	}
	// A step that must not be followed has a question mark.
	for script, want := range map[string]string{
		"l l": "1 2", "llu": "1", "lluur": "1", "llul": "1 2", "ll1": "2", "ll1u": "1 2", "ll13": "1 2",
		"clc": "2 3", "mo": "", "M": "1?", "Mm": "2", "Ll": "1? 2", "La": "1", "LA": "1?", "aL": "2?",
	} {
		var content strings.Builder
		for _, letter := range script {
			content.WriteString(lines[letter] + "\n")
		}
		j, err := parse([]byte(content.String()), ours)
		if err != nil {
			t.Fatal(script, err)
		}
		var got []string
		for _, s := range j.Steps() {
			got = append(got, fmt.Sprint(s.Number, strings.Repeat("?", min(1, len(s.Misfit)))))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q gives %q, want %q", script, got, want)
		}
	}
}

func TestABadLineIsNamedAndNeverPassedOver(t *testing.T) {
	for line, want := range map[string]string{
		`{"action":"label","beats_s":[1`:                             "unexpected end",
		`{"action":"merge"}`:                                         `no action "merge"`,
		`{"action":"redo"}`:                                          "nothing to redo",
		`{"action":"withdraw","number":2}`:                           "no edit 2",
		`{"action":"label","class":3,"label":"V"}`:                   "names a class",
		`{"action":"label","beats_s":[1],"label":"X"}`:               "must be N, S, V or Q",
		`{"action":"delete","beats_s":[-1]}`:                         "a time must be",
		`{"action":"af","span":{"start_s":9,"end_s":1}}`:             "must end after",
		`{"action":"strip","span":{"start_s":0,"end_s":99}}`:         "up to 60 s",
		`{"action":"delete","beats_s":[1],"span":{"end_s":1}}`:       "only one",
		`{"action":"delete","beats_s":[1],"event":{"kind":"pause"}}`: "only a rejection",
	} {
		_, err := parse([]byte(relabel+"\n"+line), ours)
		if err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", line, err, want)
		}
	}
}

// Whatever can be read can be added to, and reads back the same.
func FuzzJournal(f *testing.F) {
	f.Add([]byte("\uFEFF" + relabel + "\r\n" + `{"action":"undo"}` + "\n" + `{"action":"redo"}`))
	f.Add([]byte(`{"action":"reject","event":{"kind":"pause","start_s":1,"end_s":4},"made":"2026-03-01T08:00:00Z"}`))
	f.Add([]byte(`{"action":"strip","span":{"start_s":1,"end_s":8},"text":"é"}` + "\n" +
		`{"action":"withdraw","number":1}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		j, err := parse(content[:len(content):len(content)], ours)
		if err != nil {
			return
		}
		if err := j.Append(result.Edit{Action: result.Conclude, Text: "a\n\"b\""}, time.Now()); err != nil {
			t.Fatal(err)
		}
		again, err := parse(j.content, ours)
		if err != nil || !reflect.DeepEqual(again.History(), j.History()) {
			t.Fatalf("%q reads back as other edits, or with the error %v", j.content, err)
		}
		for _, s := range j.Steps() {
			if Describe(s.Edit, RecorderClock(result.Input{})) == "" {
				t.Errorf("%+v has no words", s)
			}
		}
	})
}
