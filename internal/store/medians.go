package store

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/store/table"
)

// Median is the median beat of a class in one cleaned lead, over the windows in which that is good or restored.
type Median struct {
	Class, Lead int
	// Beats counts those that it stands for.
	Beats int
	// UV reaches EnsembleHalfS to each side of the R peak.
	UV   []float32
	kind Kind
}

func (s schema) medians() layout[Median] {
	type row = Median
	return layout[row]{"medians.parquet", []column[row]{
		recordName[row](s),
		leadName(s.leads, func(r *row) *int { return &r.Lead }),
		count("class", func(r *row) *int { return &r.Class }),
		text("label", func(r *row) string { return string(r.kind.label()) }),
		derived("paced", table.Boolean, (*table.Writer).Boolean, func(r *row) bool { return r.kind == PacedKind }),
		count("beats", func(r *row) *int { return &r.Beats }),
		derived("rate_hz", table.Float64, (*table.Writer).Float64, func(*row) float64 { return s.writtenHz }),
		count("r_index", func(r *row) *int { return new(len(r.UV) / 2) }),
		list("uv", func(r *row) *[]float32 { return &r.UV }),
	}}
}

// drawnBeats bounds memory. The median of half as many has a seventh of one beat's noise.
const drawnBeats = 128

// drawn has beats from evenly all through a recording: every stride-th of those that were offered.
type drawn struct {
	offered, stride int
	// uv has them one after the other, in whole microvolts as the files do.
	uv []int16
}

// Medians gathers the median beats from the chunks, at the rate of the outputs.
type Medians struct {
	rateHz float64
	half   int
	// byClass has a draw for each lead.
	byClass map[int][]drawn
}

// NewMedians starts on the results that a summary describes.
func NewMedians(s result.Summary) *Medians {
	rateHz := ratesOf(s).writtenHz
	return &Medians{rateHz, int(base.Samples(EnsembleHalfS, rateHz)), map[int][]drawn{}}
}

// Write takes the beats that lie whole in the next chunk.
func (m *Medians) Write(chunk *Chunk) error {
	for window := range chunk.ByWindow(m.rateHz) {
		for i := range window.Beats {
			beat := &window.Beats[i]
			from := int(beat.Sample-chunk.Samples.Start) - m.half
			if beat.Class == 0 || from < 0 || from+2*m.half >= chunk.Samples.Len() {
				continue
			}
			if m.byClass[beat.Class] == nil {
				m.byClass[beat.Class] = make([]drawn, len(window.Leads))
			}
			for lead, w := range window.Leads {
				if w.Quality.Trusted() {
					m.byClass[beat.Class][lead].offer(chunk.LeadsUV[lead][from:][:2*m.half+1])
				}
			}
		}
	}
	return nil
}

func (d *drawn) offer(beat []float32) {
	d.stride = max(1, d.stride)
	if d.offered%d.stride != 0 {
		d.offered++
		return
	}
	if vec.IsNaN(vec.Sum(beat)) {
		return
	}
	d.offered++
	for _, uv := range beat {
		d.uv = append(d.uv, int16(max(math.MinInt16, min(math.RoundToEven(float64(uv)), math.MaxInt16))))
	}
	if n := len(beat); len(d.uv) == drawnBeats*n {
		for k := range drawnBeats / 2 {
			copy(d.uv[k*n:], d.uv[2*k*n:][:n])
		}
		d.uv, d.stride = d.uv[:drawnBeats/2*n], 2*d.stride
	}
}

// rows has those of some classes.
func (m *Medians) rows(classes map[int]Kind) (rows []Median) {
	const fewestBeats = 3
	length := 2*m.half + 1
	for _, class := range slices.Sorted(maps.Keys(classes)) {
		for lead, d := range m.byClass[class] {
			values := make([]float32, len(d.uv)/length)
			if len(values) < fewestBeats {
				continue
			}
			row := Median{Class: class, Lead: lead, Beats: d.offered, UV: make([]float32, length)}
			for i := range row.UV {
				for k := range values {
					values[k] = float32(d.uv[k*length+i])
				}
				row.UV[i] = vec.Median(values)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// Save writes the medians of some classes, each with the kind of most of its beats.
func (m *Medians) Save(draft *folder.Draft, s result.Summary, classes map[int]Kind) error {
	return writeMedians(draft, s, m.rows(classes), classes)
}

func writeMedians(draft *folder.Draft, summary result.Summary, rows []Median, classes map[int]Kind) error {
	for i := range rows {
		rows[i].kind = classes[rows[i].Class]
	}
	s := schemaOf(summary)
	return writeTable(draft, s, s.medians(), rows)
}

// RewriteMedians is Save for a draft that has the cleaned leads of the results in dir. It reads those only if an
// edit has brought in a class that has no median yet.
func RewriteMedians(ctx context.Context, draft *folder.Draft, dir string, s result.Summary,
	classes map[int]Kind) error {
	var rows []Median
	found := map[int]bool{}
	err := visitRows(dir, schemaOf(s).medians(), func(row *Median) {
		if classes[row.Class] != "" {
			found[row.Class] = true
			rows = append(rows, Median{Class: row.Class, Lead: row.Lead, Beats: row.Beats, UV: slices.Clone(row.UV)})
		}
	})
	if err == nil && len(found) == len(classes) {
		return writeMedians(draft, s, rows, classes)
	}
	stored, err := Open(draft.Dir(), AsWritten(s))
	if err != nil {
		return err
	}
	defer stored.Close()
	m := NewMedians(s)
	return cmp.Or(stored.Replay(ctx, detectedLeads, m.Write), m.Save(draft, s, classes))
}
