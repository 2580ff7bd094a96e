package findings

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/ui/page"
)

// Concern is a reason to look at a recording.
type Concern struct {
	// Text is a short phrase, as in "pause of 3.4 s".
	Text string
	// Group is nil unless the concern is one of events.
	Group Group
	// Anchor names the part of the report that shows a concern with no Group. It may be empty.
	Anchor string
	// Weight compares concerns, also those of different recordings: by its first figure, then by the next.
	Weight [3]float64
}

const (
	// heavyShare is the ventricular burden from which a cardiomyopathy becomes a concern. It serves for
	// supraventricular beats too, and needs heavyBeats, since a short strip has no burden.
	heavyShare, heavyBeats = 0.1, 100
	// longQTcMs is where guidelines begin to speak of a risk of torsades de pointes.
	longQTcMs = 500
	// longPRMs is the limit of first-degree AV block.
	longPRMs = 200
	// mostShare of the time in slow or fast rhythm is a concern, however mild each episode.
	mostShare = 0.5
	// leastReadable is the share below which the figures no longer stand for the whole recording.
	leastReadable = 0.8
)

// These concerns come after every kind of event, in this order.
const (
	ventricularBurden = 100 + iota
	supraventricularBurden
	longQT
	longPR
	limitingTest
	unfitEdits
	truncatedFile
	muchUnreadable
)

// LargestST has the anchors of the strips of an exercise test's largest depression and elevation.
var LargestST = [...]string{"largest-depression", "largest-elevation"}

// anchors has, by the order of a concern, the part of the report that shows it.
var anchors = map[int]string{
	orderOf(result.STDepression): LargestST[0], orderOf(result.STElevation): LargestST[1],
	ventricularBurden: "classes", supraventricularBurden: "classes", longQT: "intervals", limitingTest: "stages",
	unfitEdits: "unfit", muchUnreadable: "quality",
}

func weigh(urgency Urgency, order int, size float64) [3]float64 {
	return [3]float64{float64(urgency), -float64(order), size}
}

// Concerns returns why a recording needs a look, the weightiest first. groups are those of the summary.
func Concerns(s result.Summary, groups []Group) (concerns []Concern) {
	for _, g := range groups {
		f := g.Worst()
		isRate := f.Kind == result.Bradycardia || f.Kind == result.Tachycardia
		if g.IsFlagged() || isRate && g.TotalS() >= max(longS, mostShare*s.Totals.ReadableS) {
			text, size := describeGroup(g)
			concerns = append(concerns, Concern{text, g, "", weigh(max(f.Urgency, Flagged), orderOf(f.Kind), size)})
		}
	}
	add := func(order int, size float64, text string) {
		concerns = append(concerns, Concern{Text: text, Anchor: anchors[order], Weight: weigh(Flagged, order, size)})
	}
	if e := s.Exercise; e != nil {
		for k, d := range map[result.EventKind]*result.Depression{
			result.STElevation: (*result.Depression)(e.LargestElevation), result.STDepression: e.LargestDepression,
		} {
			if d != nil && d.UV >= exercise.AbnormalUV {
				add(orderOf(k), d.UV, describeST(kindOf(k).name, d.UV, d.Lead))
			}
		}
		if uv, lead := lowestLevel(s); exercise.RestOf(e.Stages) < 0 && uv <= -exercise.AbnormalUV {
			add(orderOf(result.STDepression), -uv, describeST("ST level", uv, lead)+", with no rest to compare with")
			concerns[len(concerns)-1].Anchor = "levels"
		}
	}
	for i, e := range []result.Ectopy{s.Rhythm.Ventricular, s.Rhythm.Supraventricular} {
		if IsHeavy(e, s.Totals) {
			share := float64(e.Beats) / float64(s.Totals.Beats)
			origin := [...]string{"ventricular", "supraventricular"}[i]
			add(ventricularBurden+i, share, page.Share(share)+" "+origin+" beats")
		}
	}
	// QT lags a rate that changes as fast as in an exercise test.
	if i := s.Rhythm.Intervals; HasLongQT(i) && s.Exercise == nil {
		add(longQT, i.QTc.Ms, fmt.Sprintf("QTc of %.0f ms", i.QTc.Ms)+Basis(i.QTc, s))
	}
	if i := s.Rhythm.Intervals; HasLongPR(i) {
		add(longPR, i.PR.Ms, fmt.Sprintf("long PR of %.0f ms", i.PR.Ms)+Basis(i.PR, s))
	}
	for i, text := range testConcerns(s.Exercise) {
		add(limitingTest, -float64(i), text)
	}
	if n := len(s.Review.Unfit); n > 0 {
		add(unfitEdits, float64(n), page.Plural(n, "edit")+" no longer fitting")
	}
	if slices.ContainsFunc(s.Warnings, tellsOfTruncation) {
		add(truncatedFile, 0, "truncated file")
	}
	if IsMuchUnreadable(s.Totals) {
		lost := 1 - analysis.ReadableShare(s.Totals)
		add(muchUnreadable, lost, fmt.Sprintf("%.0f %% unreadable", 100*lost))
	}
	slices.SortFunc(concerns, func(a, b Concern) int { return slices.Compare(b.Weight[:], a.Weight[:]) })
	return concerns
}

// lowestLevel returns the lowest ST level of an exercise test's readings, or 0. aVR faces the other way.
func lowestLevel(s result.Summary) (lowestUV float64, lead string) {
	for _, reading := range s.Exercise.Readings {
		for i, uv := range reading.STUV[:min(len(reading.STUV), len(s.Input.Leads))] {
			if uv != nil && *uv < lowestUV && s.Input.Leads[i] != "aVR" {
				lowestUV, lead = *uv, s.Input.Leads[i]
			}
		}
	}
	return lowestUV, lead
}

// IsHeavy reports whether ectopic beats are a heavy burden.
func IsHeavy(e result.Ectopy, t result.Totals) bool {
	return e.Beats >= heavyBeats && float64(e.Beats) >= heavyShare*float64(t.Beats)
}

// HasLongQT goes by the median QTc.
func HasLongQT(i result.Intervals) bool { return i.QTc != nil && i.QTc.Ms >= longQTcMs }

// HasLongPR goes by the median.
func HasLongPR(i result.Intervals) bool { return i.PR != nil && i.PR.Ms > longPRMs }

// Basis says how little an interval rests on, if that is under half of the recording.
func Basis(i *result.Interval, s result.Summary) string {
	minutes := int(math.Round(s.Totals.AnalysedS / 60))
	if i == nil || 2*i.Minutes >= minutes {
		return ""
	}
	return fmt.Sprintf(" (from only %d of %d min)", i.Minutes, minutes)
}

// IsMuchUnreadable reports whether so much is unreadable that the figures may mislead.
func IsMuchUnreadable(t result.Totals) bool { return analysis.ReadableShare(t) < leastReadable }

// tellsOfTruncation goes by the readers' words, which are all that stored results keep of it.
func tellsOfTruncation(warning string) bool {
	return strings.Contains(warning, " is truncated") || strings.Contains(warning, "as if truncated")
}

func describeST(name string, uv float64, lead string) string {
	return fmt.Sprintf("%s of %s mV in %s", name, page.Millivolts(uv), lead)
}

func describeGroup(g Group) (text string, size float64) {
	f := g.Worst()
	name, length := f.Name(), page.Duration(f.LengthS())
	switch f.Kind {
	case result.Oscillation:
		return "oscillation that may be ventricular fibrillation", g.TotalS()
	case result.Pause, result.PossiblePause:
		return name + " of " + length, f.size()
	case result.VentricularRun, result.SupraventricularRun:
		return fmt.Sprintf("%s of %s at %s", name, page.Plural(f.Beats, "beat"), page.BPM(f.BPM)), f.size()
	case result.STDepression, result.STElevation:
		return describeST(name, f.UV, f.Lead), f.size()
	case result.AVBlock:
		name = strings.TrimSpace(f.Text + " " + name)
	case result.AtrialFibrillation:
		if !slices.ContainsFunc(g, func(f Finding) bool { return !mayBeFlutter(f.Event) }) {
			name = f.Text
		}
	case result.NoCapture, result.BlockedP:
		return name, float64(len(g))
	case result.Bradycardia, result.Tachycardia:
		if g.IsFlagged() {
			return fmt.Sprintf("%s at %s for %s", name, page.BPM(f.BPM), length), f.size()
		}
	}
	return name + " for " + page.Duration(g.TotalS()), g.TotalS()
}
