package edits

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store/folder"
)

// stamp tells what a line was made on. A line that has none, as one written by a script, holds for any signal.
type stamp struct {
	folder.Signal
	// Recording stands for the ends of the input's files and for its rate. It is all that releases before 0.3 knew
	// of a signal.
	Recording string `json:"recording,omitempty"`
	// Run stands for the signal, the settings and the release.
	Run string `json:"run,omitempty"`
}

// Subject is the results that a journal is read for.
type Subject struct {
	stamp    stamp
	identity folder.Identity
	// signal is never empty, even for results that do not know their samples.
	signal    folder.Signal
	clock     base.Clock
	durationS float64
}

// SubjectOf describes some results.
func SubjectOf(origin folder.Origin, id folder.Identity, s result.Summary) Subject {
	subject := Subject{
		identity: id, clock: base.ClockOf(s.Input), durationS: s.Input.DurationS,
		stamp: stamp{Signal: SignalOf(id.Signal, s.Input), Recording: RecordingOf(origin, s.Input)},
	}
	subject.signal = subject.stamp.Signal
	subject.signal.Samples = cmp.Or(id.Signal, subject.stamp.Recording)
	subject.stamp.Run = digest([]byte(subject.signal.Samples + id.Scale + origin.Recipe))
	return subject
}

// SubjectIn describes the results in a folder, which have a summary.
func SubjectIn(dir string, s result.Summary) Subject {
	return SubjectOf(folder.OriginIn(dir), folder.IdentityIn(dir), s)
}

// SignalOf adds to some samples the rate at which an input was read, whichever leads were chosen.
func SignalOf(samples string, input result.Input) folder.Signal {
	signal := folder.Signal{Samples: samples}
	for _, s := range input.Signals {
		signal.RateHz = max(signal.RateHz, s.RateHz)
	}
	return signal
}

// RecordingOf names a signal as releases before 0.3 did.
func RecordingOf(origin folder.Origin, input result.Input) string {
	return digest(fmt.Append(nil, origin.Content, " ", input.Stated.RateHz))
}

// signalOf returns the signal that a line was made on, as far as that can be told.
func (s Subject) signalOf(line stamp) folder.Signal {
	known, isKnown := s.identity.Known[line.Recording]
	switch {
	case line.Samples != "" && s.identity.Signal != "":
		return line.Signal
	case isKnown:
		return known
	case line.Recording == s.stamp.Recording || line.Recording == "" && line.Samples == "":
		return s.signal
	}
	return folder.Signal{Samples: cmp.Or(line.Recording, line.Samples)}
}

func (s Subject) has(line stamp) bool { return s.signalOf(line).Samples == s.signal.Samples }

// ownership tells for each edit that is done whether it belongs to the subject's signal, or has been adopted for it.
func (j *Journal) ownership() []bool {
	isOurs := make([]bool, len(j.done))
	signals, withdrawn := map[string]bool{j.subject.signal.Samples: true}, map[string]bool{}
	for i, e := range slices.Backward(j.done) {
		isOurs[i] = signals[j.subject.signalOf(e.stamp).Samples]
		switch {
		case !isOurs[i] || withdrawn[e.ID]:
		case e.Action == result.Withdraw:
			withdrawn[e.Target] = true
		case e.Action == result.Adopt:
			signals[cmp.Or(e.Adopts, j.signalBefore(i))] = true
		}
	}
	return isOurs
}

// signalBefore returns the last signal before an edit that is not its own. Earlier releases adopted without naming
// one.
func (j *Journal) signalBefore(place int) string {
	for _, e := range slices.Backward(j.done[:place]) {
		if e.Recording != "" && e.Recording != j.done[place].Recording {
			return j.subject.signalOf(e.stamp).Samples
		}
	}
	return ""
}

// stretched returns an edit that names the same samples at another rate.
func stretched(e result.Edit, fromHz, toHz float64) result.Edit {
	if fromHz == toHz || !(fromHz >= base.MinLeadRateHz && fromHz <= base.MaxLeadRateHz) {
		return e
	}
	e.BeatsS, e.Entries = slices.Clone(e.BeatsS), slices.Clone(e.Entries)
	times := []*float64{&e.Span.StartS, &e.Span.EndS, &e.Event.StartS, &e.Event.EndS, &e.Event.PeakS}
	for i := range e.BeatsS {
		times = append(times, &e.BeatsS[i])
	}
	for i := range e.Entries {
		times = append(times, &e.Entries[i].StartS, &e.Entries[i].EndS)
	}
	for _, atS := range times {
		*atS = base.Milliseconds(*atS * fromHz / toHz)
	}
	return e
}
