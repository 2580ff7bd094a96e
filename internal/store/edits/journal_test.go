package edits

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store/folder"
)

var ours = Subject{stamp: stamp{Recording: "a", Run: "1"}, signal: folder.Signal{Samples: "a"}}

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
		"clc": "2 3", "mo": "", "M": "1?", "Mm": "2", "ml": "2", "mlu": "1", "Ll": "1? 2", "La": "1", "LA": "1?",
		"aL": "2?",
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
			if Describe(s.Edit, TimeOfDay(base.Clock{})) == "" {
				t.Errorf("%+v has no words", s)
			}
		}
	})
}

func subjectOf(signal string, rateHz float64) Subject {
	s := result.Summary{Input: result.Input{
		Start: "2026-03-02T08:00:00", StartKnown: true, DurationS: 86400, Signals: []result.Signal{{RateHz: rateHz}},
	}}
	return SubjectOf(folder.Origin{}, folder.Identity{Signal: signal}, s)
}

// after reads a journal for a subject, and adds some edits.
func after(content []byte, subject Subject, changes ...result.Edit) *Journal {
	j := fixture.Must(parse(slices.Clone(content), subject))
	for _, e := range changes {
		fixture.Must(0, j.Append(e, time.Now()))
	}
	return j
}

func conclusion(text string) result.Edit { return result.Edit{Action: result.Conclude, Text: text} }

func deletion(atS float64) result.Edit {
	return result.Edit{Action: result.DeleteBeats, BeatsS: []float64{atS}}
}

// inForce has what the steps that can be followed name.
func inForce(j *Journal) (words string) {
	for _, s := range j.Steps() {
		if s.Misfit == "" {
			words += fmt.Sprint(s.Action, s.Text, s.BeatsS, " ")
		}
	}
	return strings.TrimSpace(strings.ReplaceAll(words, "[]", ""))
}

func TestAnEditBelongsToItsSignal(t *testing.T) {
	a, b, c := subjectOf("a", 250), subjectOf("b", 250), subjectOf("c", 250)
	adopt := result.Edit{Action: result.Adopt}
	both := after(after(nil, a, conclusion("A"), deletion(1)).content, b, deletion(2), adopt).content
	for want, j := range map[string]*Journal{
		"conclusionA delete[1]": after(both, a), "delete[2]": after(both, b), "": after(both, c),
		"delete[2] delete[3]": after(both, c, adopt, deletion(3)), "delete[1]": after(both, subjectOf("b", 500)),
	} {
		if got := inForce(j); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	j := after(both, c)
	if shown := fmt.Sprint(j.History(), j.Steps()); strings.Contains(shown, " A ") || strings.Contains(shown, "[1]") {
		t.Error("another signal's edits are shown:", shown)
	}
	if j.Append(result.Edit{Action: result.Undo}, time.Now()) == nil {
		t.Error("another signal's edit is undone")
	}
}

func TestALineThatIsRemovedLeavesTheOthersTheirMeaning(t *testing.T) {
	a := subjectOf("a", 250)
	j := after(nil, a, deletion(1), deletion(2), deletion(3), result.Edit{Action: result.Withdraw, Number: 2},
		deletion(4), result.Edit{Action: result.Undo}, result.Edit{Action: result.MarkReviewed})
	for line, want := range map[int]string{
		0: "delete[3]", 1: "delete[1] delete[3] reviewed", 4: "delete[1] delete[3] reviewed",
		5: "delete[1] delete[3] delete[4]",
	} {
		lines := slices.Delete(bytes.SplitAfter(j.content, []byte("\n")), line, line+1)
		if got := inForce(after(bytes.Join(lines, nil), a)); got != want {
			t.Errorf("without line %d: %q, want %q", line+1, got, want)
		}
	}
}

func TestALaterEditReopensAReview(t *testing.T) {
	a := subjectOf("a", 250)
	reopened := after(nil, a, result.Edit{Action: result.MarkReviewed, Text: "X"}, deletion(1))
	undone := after(reopened.content, a, result.Edit{Action: result.Undo})
	if inForce(reopened) != "delete[1]" || inForce(undone) != "reviewedX" {
		t.Error(inForce(reopened), inForce(undone))
	}
}

func TestADiaryKeepsItsTimesOfDayWhenTheStartIsCorrected(t *testing.T) {
	j := after(nil, subjectOf("a", 250), result.Edit{Action: result.AddDiary, Text: "09:00 a"},
		result.Edit{Action: result.AddDiary, Text: "+1:00:00 b"},
		result.Edit{Action: result.SetRecorded, Text: "2025-01-01 08:10"})
	if s := j.Steps(); s[0].Entries[0].StartS != 3000 || s[1].Entries[0].StartS != 3600 {
		t.Errorf("%+v", s)
	}
}
