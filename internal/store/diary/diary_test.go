package diary

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/internal/base"
)

// monday is the clock of a recording that starts on 2 March 2026 at 08:00:30.
var monday = base.Clock{Start: time.Date(2026, time.March, 2, 8, 0, 30, 0, time.UTC), DateKnown: true}

func entriesOf(content string, clock base.Clock, days float64) string {
	entries, _, err := Parse(content, clock, days*dayS)
	if err != nil {
		return err.Error()
	}
	var words []string
	for _, e := range entries {
		text := clock.Time(e.StartS).Format("Mon 15:04:05")
		if e.EndS > e.StartS {
			text += fmt.Sprint("+", e.EndS-e.StartS)
		}
		words = append(words, strings.Replace(text, ":00 ", " ", 1)+" "+e.Text)
	}
	return strings.ReplaceAll(strings.Join(words, "|"), ":00 ", " ")
}

func TestOneEntryInEveryWayOfWritingIt(t *testing.T) {
	for _, content := range []string{
		"day 2 14:32,dizzy", "2026-03-03 14:32,dizzy", "2026-03-03T14:32:00Z;dizzy", "03.03.2026;14:32;dizzy",
		"3/3/26\t2:32 PM\tdizzy", "3 March 2026, 2.32pm, dizzy", "Mar 3 1432 dizzy", "Tue 14h32 - dizzy",
		"Tuesday 3rd Mar\n14:32: dizzy", "+30:31:30 dizzy", "time,note\n46084.605555556,dizzy",
		"\uFEFFsep=;\r\nDate;Time;Symptom\r\n46084;0,605555556;dizzy\r\n;;\r\n", "Symptom,Day,Time\ndizzy,2,14:32",
		"Patient diary\n\nNo,Date,Time,What\n1,03-Mar-26,14:32,\"dizzy\"", "elapsed (s),text\n109890,dizzy",
		"# a remark\n3.3. 14:32 Uhr dizzy",
	} {
		if got := entriesOf(content, monday, 3); got != "Tue 14:32 dizzy" {
			t.Errorf("%q gives %q", content, got)
		}
	}
}

func TestTimesCrossMidnightAndDays(t *testing.T) {
	for _, c := range []struct {
		days          float64
		content, want string
	}{
		{1, "23:50 a\n00:10 b\n07:00 c", "Mon 23:50 a|Tue 00:10 b|Tue 07:00 c"},
		{1, "02:00 a\n09:00 b\n07:00 c", "Tue 02:00 a|Mon 09:00 b|Tue 07:00 c"},
		{0.5, "08:00 a\n21:00 b", "Mon 08:00:30 a|Mon 21:00 b"},
		{3, "09:00 a\n22:00 b\n21:30 c\n09:00 d\n03:00 e\n12 am f",
			"Mon 09:00 a|Mon 22:00 b|Mon 21:30 c|Tue 09:00 d|" +
				"Wed 03:00 e|Thu 00:00 f"},
		{3, "date,time,note\n3/3/2026,23:00,a\n,01:00,b\n3/2/2026,10:00,c", "Tue 23:00 a|Wed 01:00 b|Mon 10:00 c"},
		{1, "23:50-00:10 a\n2:30 - 2:45 pm b", "Mon 23:50:00+1200 a|Mon 14:30:00+900 b"},
		{1, "start,end,symptom,duration\n10:00,10:01,a,0:05", "Mon 10:00:00+60 a; 0:05"},
		{1, "time,activity,symptom\n10:00,sat down,\"one, and\ntwo\"\n11:00,2.5 mg,\"x",
			"Mon 10:00 sat down; one, and two|" +
				"Mon 11:00 2.5 mg; x"},
		{1, "10:00 walked, then 2.30 km", "Mon 10:00 walked; then 2.30 km"},
	} {
		if got := entriesOf(c.content, monday, c.days); got != c.want {
			t.Errorf("%q gives %q, want %q", c.content, got, c.want)
		}
	}
}

func TestWhatCannotBePlacedIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		"10:00 a\nafter lunch, b": "line 2 of the diary: it has no time", "a\nb": "no line with a time",
		"31.02.2026 10:00 a": "no date that can be placed", "2025-03-02 10:00 a": "no entry of the diary lies in",
		"time,note\n25:00,a": "line 2", strings.Repeat("10:00 a\n", MostEntries+1): "up to 300 entries",
	} {
		if got := entriesOf(content, monday, 1); !strings.Contains(got, want) {
			t.Errorf("%.40q gives %q, want %q", content, got, want)
		}
	}
	noClock := base.Clock{Start: time.Unix(0, 0).UTC()}
	if got := entriesOf("10:00 a", noClock, 1); !strings.Contains(got, "has no clock") {
		t.Error(got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("Date;Time;Symptom\n3.3.26;2:30-2:45 pm;\"a\nb\"\nTue 1432 c\n+1:00 d")
	f.Add("elapsed,day\n46084.5,2")
	f.Fuzz(func(t *testing.T, content string) {
		entries, _, _ := Parse(content, monday, 3*dayS)
		for _, e := range entries {
			if !(e.EndS >= e.StartS) || e.Text == "" {
				t.Errorf("%+v", e)
			}
		}
	})
}
