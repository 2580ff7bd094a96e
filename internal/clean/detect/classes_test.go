package detect

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// classesOfShapes records each shape for a minute, and returns the class of a beat in each minute.
func classesOfShapes(t *testing.T, shapes []uint64) []int {
	const leads, perMinute = 6, 60
	r := baseline(leads, 60*float64(len(shapes)))
	for minute, shape := range shapes {
		random := rand.New(rand.NewPCG(shape, 0))
		var qrs []wave
		for _, atS := range []float64{-0.025, 0, 0.025} {
			w := wave{atS: atS, widthS: 0.01}
			for range leads {
				w.heightsUV = append(w.heightsUV, 700*random.NormFloat64())
			}
			qrs = append(qrs, w)
		}
		addBeats(&r, 60*float64(minute)+0.5, 60*float64(minute+1), 1, qrs...)
	}
	_, found := find(t, r)
	if len(found) != len(r.Marks) {
		t.Fatalf("%d beats, want %d", len(found), len(r.Marks))
	}
	var classes []int
	for i := perMinute / 2; i < len(found); i += perMinute {
		classes = append(classes, found[i].Class)
	}
	return classes
}

func countFrom(first, count int) (numbers []uint64) {
	for i := range count {
		numbers = append(numbers, uint64(first+i))
	}
	return numbers
}

func TestAShapeThatComesBackHasItsOldNumber(t *testing.T) {
	const shapes = 20 // more than the search holds at once
	classes := classesOfShapes(t, slices.Repeat(countFrom(1, shapes), 2))
	first, second := classes[:shapes], classes[shapes:]
	if distinct := slices.Compact(slices.Sorted(slices.Values(first))); len(distinct) != shapes {
		t.Errorf("%d shapes have the classes %v", shapes, first)
	}
	if !slices.Equal(first, second) {
		t.Errorf("the classes %v came back as %v", first, second)
	}
}

func TestClassNumbersAreBounded(t *testing.T) {
	classes := classesOfShapes(t, countFrom(1, beats.MaxClassID+20))
	if slices.Max(classes) != beats.MaxClassID || slices.Min(classes) < 1 {
		t.Errorf("classes %v, want 1 to %d", classes, beats.MaxClassID)
	}
}

func TestRepeatingAMultiformRecordAddsFewClasses(t *testing.T) {
	r := fixture.Must(stress.Load(fixture.Data(t, "mitdb/203"), 0, 0))
	highestClass := func() int {
		_, found := find(t, r)
		return slices.MaxFunc(found, func(a, b beats.Beat) int { return a.Class - b.Class }).Class
	}
	once := highestClass()
	for lead, x := range r.Leads {
		r.Leads[lead] = slices.Repeat(x, 8)
	}
	if repeated := highestClass(); 2*repeated > 3*once {
		t.Errorf("%d classes, and %d when the record comes eight times", once, repeated)
	}
}
