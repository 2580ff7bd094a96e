package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

// symptomLine says what some entries of the diary met.
type symptomLine struct {
	Outcome, Entries string
	Flagged          bool
}

// Symptoms sorts the diary's entries by what the heart did then. It is nil if there is no diary.
func (v *view) Symptoms() (lines []symptomLine) {
	const arrhythmia, ectopy, unread, calm, outside = 0, 1, 2, 3, 4
	var texts [outside + 1][]string
	for _, m := range v.Markers {
		switch text := quoted(m.Text); {
		case !m.Diary:
		case m.met != nil:
			texts[arrhythmia] = append(texts[arrhythmia], text+" with "+m.met.Name())
		case m.isUnreadable:
			texts[unread] = append(texts[unread], text)
		case m.hasEctopy:
			texts[ectopy] = append(texts[ectopy], text)
		default:
			texts[calm] = append(texts[calm], text)
		}
	}
	for _, e := range v.UnrecordedDiary() {
		texts[outside] = append(texts[outside], quoted(e.Text))
	}
	for i, outcome := range [...]string{
		"met an arrhythmia", "met single ectopic beats", "fell where the rhythm cannot be read", "met no arrhythmia",
		"fell outside the recording",
	} {
		if n := len(texts[i]); n > 0 {
			outcome = fmt.Sprintf("%d of %d %s", n, len(v.Review.Diary), outcome)
			lines = append(lines, symptomLine{outcome, listOnce(texts[i]), i == arrhythmia})
		}
	}
	return lines
}

func quoted(text string) string {
	const mostLetters = 40
	if letters := []rune(text); len(letters) > mostLetters {
		text = string(letters[:mostLetters]) + "…"
	}
	return "“" + text + "”"
}

// listOnce names each text once, with how often it came.
func listOnce(texts []string) string {
	const mostNamed = 8 // the table has the others
	counts := map[string]int{}
	texts = slices.DeleteFunc(texts, func(text string) bool {
		counts[text]++
		return counts[text] > 1
	})
	for i, text := range texts {
		if counts[text] > 1 {
			texts[i] += fmt.Sprintf(" (%d times)", counts[text])
		}
	}
	if len(texts) > mostNamed {
		texts = append(texts[:mostNamed], "and "+page.Plural(len(texts)-mostNamed, "other"))
	}
	return strings.Join(texts, "; ")
}

// UnrecordedDiary has the entries that lie outside the time that was cleaned.
func (v *view) UnrecordedDiary() []result.DiaryEntry {
	isRecorded := func(e result.DiaryEntry) bool { return store.IsRecorded(e, v.Summary) }
	return slices.DeleteFunc(slices.Clone(v.Review.Diary), isRecorded)
}
