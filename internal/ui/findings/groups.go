package findings

import (
	"fmt"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// Group has the findings of one name, the worst first. It is never empty.
type Group []Finding

// Groups sorts the findings by name, in the order of each name's worst. Markers are no part of them.
func Groups(s result.Summary) (groups []Group) {
	for _, f := range Rank(s) {
		i := slices.IndexFunc(groups, func(g Group) bool {
			return g[0].Kind == f.Kind && (g[0].Urgency == Doubtful) == (f.Urgency == Doubtful)
		})
		if i >= 0 {
			groups[i] = append(groups[i], f)
		} else if f.Kind != result.Marker {
			groups = append(groups, Group{f})
		}
	}
	return groups
}

// Worst is the first of the group.
func (g Group) Worst() Finding { return g[0] }

// Title is the findings' name, with a capital.
func (g Group) Title() string { return Capital(g[0].Name()) }

// IsFlagged reports whether some finding of the group is.
func (g Group) IsFlagged() bool { return g[0].Urgency >= Flagged }

// TotalS is the time in all the findings.
func (g Group) TotalS() (seconds float64) {
	for _, f := range g {
		seconds += f.LengthS()
	}
	return seconds
}

// Meaning defines the group's name, or says what it is consistent with. It is empty where the name is enough.
func (g Group) Meaning(limits result.Thresholds) string {
	if g[0].Urgency == Doubtful {
		return "may be posture, conduction or motion"
	}
	return map[result.EventKind]string{
		result.Oscillation:   "may be ventricular flutter or fibrillation",
		result.Silence:       "a quiet baseline: a lead that is off, or an arrest",
		result.Pause:         fmt.Sprintf("over %g s", limits.PauseS),
		result.PossiblePause: "no beat is seen, though noise could hide some",
		result.NoCapture:     "spikes that no QRS complex follows",
		result.AVBlock:       "of second or third degree",
		result.BlockedP:      "P waves that no QRS complex follows",
		result.Bradycardia:   fmt.Sprintf("under %g bpm for 30 s", limits.SlowBPM),
		result.Tachycardia:   fmt.Sprintf("over %g bpm for 30 s", limits.FastBPM),
		result.STDepression:  "0.1 mV below the usual level for a minute",
		result.STElevation:   "0.1 mV above the usual level for a minute",
	}[g[0].Kind]
}

// IsMostlyPaced goes by the ventricles, since atrial pacing leaves their beats as they are.
func IsMostlyPaced(s result.Summary) bool {
	return s.Rhythm.NoVariability == result.MostlyPaced && 2*s.Rhythm.AtrialPacedBeats <= s.Rhythm.PacedBeats
}

// ShowsSpikes reports whether the recording could have shown a pacemaker. A slow recorder misses its spikes.
func ShowsSpikes(s result.Summary) bool {
	const slowestHz = 200
	return s.Totals.ReadableS > 0 && s.Input.RateHz >= slowestHz
}

// WasSought reports whether the recording could have shown a kind of event. To say "none" claims that much.
func WasSought(k result.EventKind, s result.Summary) bool {
	const episodeS, stMinutes = 30, 5
	isPaced, why := IsMostlyPaced(s), s.Rhythm.NoVariability
	hasFastAtria := why == result.MostlyFibrillation || why == result.MostlyFlutter
	switch k {
	case result.NoCapture:
		return s.Rhythm.PacedBeats > 0
	case result.STDepression, result.STElevation:
		hasLevels := float64(s.Rhythm.STMinutes) >= max(stMinutes, s.Totals.ReadableS/60/2)
		return hasLevels && !isPaced && s.Exercise == nil
	case result.AtrialFibrillation:
		return s.Totals.ReadableS > 0 && !isPaced && !hasFastAtria
	case result.AtrialFlutter:
		// Earlier releases kept no evidence of it.
		return s.Totals.ReadableS > 0 && !isPaced && !hasFastAtria && base.IsAtLeast(s.Version, "0.3.0")
	case result.AVBlock, result.BlockedP:
		return s.Totals.ReadableS > 0 && !isPaced && !hasFastAtria && s.Rhythm.AVBlockEpisodes == 0
	case result.Bradycardia:
		return s.Totals.ReadableS >= episodeS && !hasFastAtria && s.Rhythm.AVBlockEpisodes == 0
	case result.Tachycardia:
		return s.Totals.ReadableS >= episodeS && !hasFastAtria && s.Exercise == nil
	}
	return s.Totals.ReadableS > 0
}

// Absent names what was sought and not found. It leaves out the rare and alarming kinds, which nobody asks after.
func Absent(s result.Summary) (names []string) {
	has := func(k result.EventKind) bool {
		return slices.ContainsFunc(s.Events, func(e result.Event) bool { return e.Kind == k })
	}
	for _, k := range kinds {
		switch {
		case has(k.EventKind) || k.urgency == Urgent || k.EventKind == result.Marker || !WasSought(k.EventKind, s):
		case k.EventKind == result.PossiblePause, k.EventKind == result.Pause && has(result.PossiblePause):
		case k.EventKind == result.AtrialFibrillation:
			names = append(names, "AF")
		case k.EventKind == result.AtrialFlutter && slices.ContainsFunc(s.Events, mayBeFlutter):
		default:
			names = append(names, k.name)
		}
	}
	return names
}

func mayBeFlutter(e result.Event) bool { return e.Kind == result.AtrialFibrillation && e.Text != "" }

// GroupOf returns the findings of a kind that are not doubtful, or nil.
func GroupOf(groups []Group, kind result.EventKind) Group {
	for _, g := range groups {
		if g[0].Kind == kind && g[0].Urgency != Doubtful {
			return g
		}
	}
	return nil
}
