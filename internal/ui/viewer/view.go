package viewer

import (
	"errors"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A lead has three traces: original, cleaned, and the first less the second.
const tracesPerLead = 3

// view is what the page draws for a span.
type view struct {
	// FirstSample begins the first column, and each has Stride samples.
	FirstSample int64 `json:"first_sample"`
	Stride      int64 `json:"stride"`
	// Traces has, for each trace of each lead, the lowest and the highest µV of each column as little-endian float32.
	Traces [][]byte `json:"traces"`
	// Grades has, for each lead, the worst grade of each column.
	Grades [][]byte `json:"grades"`
	// Beats and Windows are left out of long spans.
	Beats   []beatView   `json:"beats"`
	Windows []windowView `json:"windows"`
	// Revision lets the page notice an edit that was made elsewhere.
	Revision string `json:"revision"`
}

// envelope has the lowest and the highest value of each column, in turn. Both are NaN where there is none.
type envelope []float32

func newEnvelopes(traces int, columns int64) []envelope {
	all := make([]envelope, traces)
	for i := range all {
		all[i] = make(envelope, 2*columns)
		vec.Fill(all[i], vec.NaN())
	}
	return all
}

func (e envelope) include(column int64, values []float32) {
	low, high := e[2*column], e[2*column+1]
	if vec.IsNaN(vec.Sum(values)) || len(values) < 8 {
		for _, value := range values {
			if value < low || vec.IsNaN(low) {
				low = value
			}
			if value > high || vec.IsNaN(high) {
				high = value
			}
		}
	} else if least, most := vec.Min(values), vec.Max(values); vec.IsNaN(low) {
		low, high = least, most
	} else {
		low = min(low, least)
		high = max(high, most)
	}
	e[2*column], e[2*column+1] = low, high
}

// envelopes reads columns of stride samples each.
func (r *recording) envelopes(first, stride, columns int64) ([]envelope, error) {
	const pieceValues = 1 << 20
	leads := len(r.Input.Leads)
	all := newEnvelopes(tracesPerLead*leads, columns)
	step := max(1, pieceValues/int64(leads)/stride)
	var rows [][]float32
	for column := int64(0); column < columns; column += step {
		count := min(step, columns-column)
		rows = vec.ResizeRows(rows, tracesPerLead*leads, int(count*stride))
		original := rows[:leads]
		cleaned := rows[leads : 2*leads]
		removed := rows[2*leads:]
		read := make(chan error, 1)
		go func() { read <- r.original.Read(original, first+column*stride) }()
		if err := errors.Join(r.Cleaned(cleaned, first+column*stride), <-read); err != nil {
			return nil, err
		}
		for lead := range leads {
			vec.Sub(removed[lead], original[lead], cleaned[lead])
			for kind := range tracesPerLead {
				for k := range count {
					all[lead*tracesPerLead+kind].include(column+k, rows[kind*leads+lead][k*stride:][:stride])
				}
			}
		}
	}
	return all, nil
}

func (r *recording) view(q query) (v view, err error) {
	rateHz := r.Input.RateHz
	v.Revision = r.history.Revision
	first := max(r.Samples.Start, min(base.Samples(q.fromS, rateHz), r.Samples.End-1))
	end := max(first+1, min(base.Samples(q.toS, rateHz)+1, r.Samples.End))
	v.Stride = max(1, (end-first)/int64(q.columns))
	coarse := r.overviewStride()
	if v.Stride >= coarse/2 {
		v.Stride = max(1, v.Stride/coarse) * coarse
	}
	// Columns lie on a fixed grid, so that the trace does not shimmer as it is panned.
	v.FirstSample = r.Samples.Start + (first-r.Samples.Start)/v.Stride*v.Stride
	columns := (end - v.FirstSample + v.Stride - 1) / v.Stride
	var envelopes []envelope
	if v.Stride%coarse == 0 {
		envelopes, err = r.fromOverview((v.FirstSample-r.Samples.Start)/coarse, v.Stride/coarse, columns)
	} else {
		envelopes, err = r.envelopes(v.FirstSample, v.Stride, columns)
	}
	if err != nil {
		return v, err
	}
	for _, e := range envelopes {
		v.Traces = append(v.Traces, packed(e))
	}
	v.Grades = r.worstGrades(v.FirstSample, v.Stride, columns)
	const detailS = 24 * result.WindowS
	if float64(end-first) <= detailS*rateHz+2 {
		err = r.addDetail(&v, base.Between(first, end))
	}
	return v, err
}

func (r *recording) worstGrades(first, stride, columns int64) [][]byte {
	leads := int64(len(r.Input.Leads))
	last := r.windowCount() - 1
	grades := make([][]byte, leads)
	for lead := range leads {
		grades[lead] = make([]byte, columns)
		for column := range columns {
			from := r.WindowOf(first+column*stride) - r.FirstWindow()
			to := r.WindowOf(first+(column+1)*stride-1) - r.FirstWindow()
			for window := from; window <= min(to, last); window++ {
				grades[lead][column] = max(grades[lead][column], r.grades[window*leads+lead])
			}
		}
	}
	return grades
}
