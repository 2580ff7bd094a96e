package viewer

import "runtime"

// overview has the envelopes of the whole recording, for spans too long to read at every step. It is filled
// piece by piece, between the page's requests.
type overview struct {
	envelopes []envelope
	// filled counts the columns that have been read.
	filled int64
}

// overviewValues bounds an overview at 48 MB, however long the recording.
const overviewValues = 12 << 20

func (r *recording) overviewStride() int64 {
	const finest = 32 // below this, reading the samples is quick enough
	return max(finest, (r.Samples.End-r.Samples.Start)*int64(2*tracesPerLead*len(r.Input.Leads))/overviewValues+1)
}

// extendOverview reads the next piece, and reports whether any is left.
func (r *recording) extendOverview() (hasMore bool, err error) {
	const pieceValues = 1 << 18 // a few milliseconds, for which a request may have to wait
	o, stride, leads := &r.overview, r.overviewStride(), len(r.Input.Leads)
	columns := (r.Samples.End - r.Samples.Start + stride - 1) / stride
	if o.envelopes == nil {
		o.envelopes = newEnvelopes(tracesPerLead*leads, columns)
	}
	count := min(max(1, pieceValues/int64(leads)/stride), columns-o.filled)
	pieces, err := r.envelopes(r.Samples.Start+o.filled*stride, stride, count)
	if err != nil {
		return false, err
	}
	for trace, piece := range pieces {
		copy(o.envelopes[trace][2*o.filled:], piece)
	}
	o.filled += count
	return o.filled < columns, nil
}

// fromOverview returns columns that each join some of the overview's, from its column first on.
func (r *recording) fromOverview(first, per, columns int64) (all []envelope, err error) {
	for hasMore := true; hasMore && r.overview.filled < first+per*columns; {
		if hasMore, err = r.extendOverview(); err != nil {
			return nil, err
		}
	}
	all = newEnvelopes(len(r.overview.envelopes), columns)
	for trace, fine := range r.overview.envelopes {
		for column := range columns {
			from := 2 * (first + column*per)
			all[trace].include(column, fine[from:min(from+2*per, int64(len(fine)))])
		}
	}
	return all, nil
}

// fillOverview works on the open recording until it is done or closed. The request that needs a damaged piece
// reports it.
func (s *Server) fillOverview(of *signal) {
	for hasMore := true; hasMore; {
		s.mu.Lock()
		if hasMore = s.open != nil && s.open.signal == of; hasMore {
			hasMore, _ = s.open.extendOverview()
		}
		s.mu.Unlock()
		runtime.Gosched() // or the lock would be taken again before a waiting request wakes
	}
}
