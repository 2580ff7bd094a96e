package edf

import (
	"fmt"
	"time"

	"github.com/holter-ica/holter/internal/base"
)

// run is a series of data records with no gap between them.
type run struct {
	firstRecord, records int64
	onset                time.Duration
}

// readTimeline places the records in time, which for EDF+ means reading each one's time stamp.
func (r *Reader) readTimeline() error {
	h := &r.header
	r.runs = []run{{records: h.Records}}
	if !h.Plus {
		return nil
	}
	if len(r.annotationSlots) == 0 {
		if h.Discontinuous {
			return formatErrorf(offsetReserved, "format",
				"the file is marked discontinuous and has no annotation signal, so the times of its records "+
					"are lost; export it again")
		}
		r.warn("the file is marked " + h.Format() + " and has no annotations; reading it as continuous")
		h.Plus = false
		return nil
	}
	r.runs = nil
	// Within half a sample of the fastest signal, a record counts as contiguous.
	tolerance := h.RecordDuration / 2
	for _, s := range h.Signals {
		tolerance = min(tolerance, h.RecordDuration/time.Duration(2*max(1, s.SamplesPerRecord)))
	}
	var next time.Duration
	for record := range h.Records {
		onset, ok, err := r.recordOnset(record)
		switch {
		case err != nil:
			return err
		case !ok && h.Discontinuous:
			return r.stampError(record, "it has no time stamp, so its place in the recording is lost")
		case !ok:
			r.warn("a data record has no time stamp; taking it to follow the one before")
			onset = next
		}
		if record == 0 {
			r.firstOnset = onset
			next = onset
			h.Start = h.Start.Add(onset)
		}
		switch jump := onset - next; {
		case record == 0:
			r.runs = append(r.runs, run{})
		case h.RecordDuration == 0:
		case jump < -tolerance:
			return r.stampError(record, fmt.Sprintf("it starts at %s s, before the previous one ends at %s s",
				formatSeconds(onset), formatSeconds(next)))
		case jump > tolerance:
			if !h.Discontinuous {
				r.warn("the file is marked continuous and its records have gaps; keeping their true times")
				h.Discontinuous = true
			}
			r.runs = append(r.runs, run{firstRecord: record, onset: onset - r.firstOnset})
			next = onset
		}
		r.runs[len(r.runs)-1].records++
		next += h.RecordDuration
		if err := checkDuration((next - r.firstOnset).Seconds()); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) stampError(record int64, cause string) error {
	offset := r.dataOffset + record*r.recordBytes
	return formatErrorf(offset, fmt.Sprintf("data record %d", record+1), "%s; export the file again", cause)
}

func (r *Reader) recordOnset(record int64) (onset time.Duration, ok bool, err error) {
	const stampBytes = 64 // more than any onset needs
	place := r.annotationSlots[0]
	raw, err := r.readBytes(record*r.recordBytes+place.offset, min(place.bytes, stampBytes))
	if err != nil {
		return 0, false, err
	}
	stamp, _, ok := nextList(raw)
	return stamp.onset, ok && len(stamp.texts[0]) == 0, nil
}

// span returns the samples of a signal that a run covers.
func (r *Reader) span(of run, signal int) base.Span {
	start := base.Samples(of.onset.Seconds(), r.header.RateHz(signal))
	return base.Between(start, start+of.records*int64(r.header.Signals[signal].SamplesPerRecord))
}

// Gaps lists the stretches between the data records of a discontinuous file.
func (r *Reader) Gaps() []Gap {
	var gaps []Gap
	for i, after := range r.runs[1:] {
		before := r.runs[i]
		gaps = append(gaps, Gap{before.onset + time.Duration(before.records)*r.header.RecordDuration, after.onset})
	}
	return gaps
}
