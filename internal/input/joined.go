package input

import (
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/holter-ica/holter/internal/base"
)

// joined is the Backend of a recording in several parts.
type joined struct {
	whole     *Recording
	parts     []*part
	hasClocks bool
	overlapS  float64
	// open has the parts that were last read, the latest last.
	open []*part
	// warned has what was said of the parts, without their names.
	warned []string
}

// mostOpen covers a block that reaches across a short part.
const mostOpen = 3

// use opens a part, and closes the one that has rested longest.
func (j *joined) use(p *part) error {
	if i := slices.Index(j.open, p); i >= 0 {
		j.open = append(slices.Delete(j.open, i, i+1), p)
		return nil
	}
	if len(j.open) == mostOpen {
		j.release(j.open[0])
		j.open = slices.Delete(j.open, 0, 1)
	}
	r, err := openUncalibrated(p.Path, p.Stated)
	if err != nil {
		return err
	}
	if len(r.Signals) != len(p.Signals) || r.Signals[0].Samples != p.Signals[0].Samples {
		r.Close()
		return fmt.Errorf("%s: it has changed while it was read; wait until it is written, and try again", p.Path)
	}
	p.Backend, j.open = r.Backend, append(j.open, p)
	return nil
}

func (j *joined) release(p *part) {
	for _, warning := range p.Backend.Warnings() {
		j.warnOf(p, warning)
	}
	p.Close() // it was only read
	p.Backend = nil
}

// warnOf says each thing once, of the first part that it holds for, and only so many things.
func (j *joined) warnOf(p *part, warning string) {
	const mostWarnings = 20
	if len(j.warned) == mostWarnings {
		j.whole.warn("its parts have more warnings; `holter info` gives those of each")
	} else if !slices.Contains(j.warned, warning) {
		j.warned = append(j.warned, warning)
		j.whole.warn(filepath.Base(p.Path) + ": " + warning)
	}
}

// readPart fills dst with one of the whole's signals from a part's own sample on, with NaN where it has none.
func (j *joined) readPart(p *part, dst []float64, signal int, start int64) error {
	for i := range dst {
		dst[i] = math.NaN()
	}
	held := base.Between(start, start+int64(len(dst))).Within(base.Between(0, p.Signals[p.signals[signal]].Samples))
	if held.Len() == 0 {
		return nil
	}
	if err := j.use(p); err != nil {
		return err
	}
	dst = dst[held.Start-start : held.End-start]
	err := p.Read(dst, p.signals[signal], held.Start)
	if p.factors[signal] != 1 {
		floats.Scale(p.factors[signal], dst)
	}
	return err
}

func (j *joined) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	s := j.whole.Signals[signal]
	wanted := base.Between(start, start+int64(len(dst))).Within(base.Between(0, s.Samples))
	// Each part answers up to where the next one takes over, so also for a gap after it.
	takesOver := func(i int) int64 {
		if i == len(j.parts) {
			return s.Samples
		}
		return base.Samples(j.parts[i].startS+j.parts[i].skippedS, s.RateHz)
	}
	i := sort.Search(len(j.parts), func(i int) bool { return takesOver(i+1) > start })
	for ; i < len(j.parts) && takesOver(i) < wanted.End; i++ {
		p, own := j.parts[i], base.Between(takesOver(i), takesOver(i+1)).Within(wanted)
		err := j.readPart(p, dst[own.Start-start:own.End-start], signal, own.Start-base.Samples(p.startS, s.RateHz))
		if err != nil {
			return 0, err
		}
	}
	if wanted.Len() < len(dst) {
		return wanted.Len(), io.EOF
	}
	return len(dst), nil
}

// findOverlap looks for a part's first samples in the part before it, within a second of where its clock puts them.
func (j *joined) findOverlap(last, p *part) (shiftS float64, isFound bool, err error) {
	const comparedS, fewestCompared = 5, 4
	signal := j.fastest()
	s := j.whole.Signals[signal]
	reach := int(s.RateHz)
	head := make([]float64, base.Samples(comparedS, s.RateHz))
	earlier := make([]float64, len(head)+2*reach)
	if err := j.readPart(p, head, signal, 0); err != nil {
		return 0, false, err
	}
	if err := j.readPart(last, earlier, signal, base.Samples(p.startS-last.startS,
		s.RateHz)-int64(reach)); err != nil {
		return 0, false, err
	}
	// Each part may have been scaled to its own range.
	tolerance := last.Signals[last.signals[signal]].Step*last.factors[signal] +
		p.Signals[p.signals[signal]].Step*p.factors[signal]
	agrees := func(shift int) bool {
		compared := 0
		for i, value := range head {
			if difference := math.Abs(value - earlier[reach+shift+i]); difference > tolerance {
				return false
			} else if !math.IsNaN(difference) {
				compared++
			}
		}
		// A few samples at the very end may agree by chance.
		return shift == 0 || compared >= max(fewestCompared, reach/5)
	}
	for distance := range reach {
		for _, shift := range []int{distance, -distance} {
			if agrees(shift) {
				return float64(shift) / s.RateHz, true, nil
			}
		}
	}
	return 0, false, nil
}

// Events yields those of each part, but not again where two overlap.
func (j *joined) Events() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		for _, p := range j.parts {
			if p.isTable && len(p.Files) == 1 {
				continue // it has none, and opening it would read all of it
			}
			if err := j.use(p); err != nil {
				yield(Annotation{}, err)
				return
			}
			for a, err := range p.Annotations() {
				isRepeated := p.skippedS > 0 && a.OnsetS < p.skippedS && err == nil
				if a.OnsetS += p.startS; !isRepeated && (!yield(a, err) || err != nil) {
					return
				}
			}
		}
	}
}

// Warnings gives none of its own, since they are the whole's.
func (j *joined) Warnings() []string {
	for _, p := range j.open {
		for _, warning := range p.Backend.Warnings() {
			j.warnOf(p, warning)
		}
	}
	return nil
}

func (j *joined) Close() error {
	for _, p := range j.open {
		j.release(p)
	}
	j.open = nil
	return nil
}
