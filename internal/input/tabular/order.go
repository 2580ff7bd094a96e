package tabular

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// orderer puts rows that came late back in their places. It moves a row only into a hole that its stamp fits, since
// stamps that merely jitter say less about the order than the rows themselves do.
type orderer struct {
	width, column int
	// step is the usual rise of the stamps, or 0 if they have none, and then rows pass straight through.
	step float64
	emit func(row []float64) error
	// rows has those that are held, one after the other, and stamps theirs. One with none has that of the row before.
	rows, stamps []float64
	// last is the place of the latest row.
	last           int
	moved, dropped int
}

// heldRows are half a minute at a usual rate, and fewer of a very wide table.
const heldRows, heldValues = 8192, 1 << 18

func (l *Layout) newOrderer(emit func([]float64) error) *orderer {
	o := &orderer{width: len(l.Columns), column: l.timeColumn(), emit: emit}
	if len(l.times) == 0 {
		return o
	}
	stamps := slices.Compact(slices.DeleteFunc(slices.Clone(l.head[o.column]), math.IsNaN))
	var steps []float64
	for i := 1; i < len(stamps); i++ {
		steps = append(steps, stamps[i]-stamps[i-1])
	}
	if len(steps) == 0 {
		return o
	}
	usual, all := median(steps), len(steps)
	steps = slices.DeleteFunc(steps, func(step float64) bool { return !(math.Abs(step/usual-1) < 0.3) })
	if usual > 0 && 5*len(steps) >= 4*all {
		o.step = stat.Mean(steps, nil)
	}
	return o
}

func (o *orderer) add(row []float64) error {
	if o.step == 0 {
		return o.emit(row)
	}
	stamp, place := row[o.column], len(o.stamps)
	switch {
	case place == 0:
	case math.IsNaN(stamp) || stamp == o.stamps[o.last]:
		stamp, place = o.stamps[o.last], o.last+1
	case stamp < o.stamps[place-1]:
		hole := sort.SearchFloat64s(o.stamps, stamp)
		if o.stamps[hole] == stamp && o.isSame(hole, row) {
			o.dropped++
			return nil
		}
		if o.fits(hole, stamp) {
			place = hole
			o.moved++
		}
	}
	o.stamps, o.rows, o.last = slices.Insert(o.stamps, place, stamp), slices.Insert(o.rows, place*o.width, row...),
		place
	if most := min(heldRows, heldValues/o.width); len(o.stamps) >= 2*most {
		// The rest of a packet that is later than this is passed on as it comes.
		if o.last < most {
			o.last = len(o.stamps) - 1
		}
		return o.release(most)
	}
	return nil
}

// isSame tells a row that was sent twice.
func (o *orderer) isSame(place int, row []float64) bool {
	return slices.EqualFunc(o.rows[place*o.width:][:o.width], row, func(a, b float64) bool {
		return a == b || math.IsNaN(a) && math.IsNaN(b)
	})
}

// fits reports whether a stamp lies before a place, whole steps from the rows on either side.
func (o *orderer) fits(place int, stamp float64) bool {
	const slack = 0.3
	if place == 0 {
		return false
	}
	before, after := (stamp-o.stamps[place-1])/o.step, (o.stamps[place]-stamp)/o.step
	return min(before, after) > 1-slack && math.Abs(math.Remainder(before, 1)) < slack
}

func (o *orderer) release(count int) error {
	for row := range slices.Chunk(o.rows[:count*o.width], o.width) {
		if err := o.emit(row); err != nil {
			return err
		}
	}
	o.rows, o.stamps, o.last = slices.Delete(o.rows, 0, count*o.width), slices.Delete(o.stamps, 0, count), o.last-count
	return nil
}

func (o *orderer) flush() error { return o.release(len(o.stamps)) }
