package minutes

import (
	"fmt"
	"math"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const rateHz = 100

// minute has a beat every 0.5 s in one good lead, with a PR of 160, a QRS of 90 and a QT of 320 ms.
func minute(number int64, change func(i int, b *store.Detection)) *store.Chunk {
	c := &store.Chunk{Samples: base.Between(number*60*rateHz, (number+1)*60*rateHz)}
	for i := range int64(store.ChunkWindows) {
		c.Windows = append(c.Windows, result.Window{Index: number*store.ChunkWindows + i, Quality: result.Good})
	}
	for i := range 120 {
		b := store.Detection{STUV: []float32{-80}, Beat: result.Beat{
			Sample: c.Samples.Start + int64(50*i), RRMs: 500, Class: 1, Label: result.Normal,
			POnsetMs: -200, QRSOnsetMs: -40, QRSEndMs: 50, TEndMs: 280,
		}}
		change(i, &b)
		c.Beats = append(c.Beats, b)
	}
	return c
}

func TestAMinute(t *testing.T) {
	const plain = "120 bpm, -80 uV, 160 90 320 403"
	for name, c := range map[string]struct {
		change func(i int, b *store.Detection)
		want   string
	}{
		"plain": {func(int, *store.Detection) {}, plain},
		"a second conducted shape": {func(i int, b *store.Detection) {
			if i%3 == 0 {
				b.Class, b.QRSEndMs, b.STUV[0] = 2, 100, 300
			}
		}, plain},
		"some AF": {func(i int, b *store.Detection) {
			if i > 100 {
				b.Rhythm = result.RhythmFibrillation
			}
		}, "120 bpm, -80 uV, NaN 90 320 403"},
		"an arrest": {func(i int, b *store.Detection) {
			if i == 0 {
				b.RRMs = 12_500
			}
		}, "100 bpm, -80 uV, 160 90 320 NaN"},
		"scattered levels": {
			func(i int, b *store.Detection) { b.STUV[0] = float32(i % 2 * 1500) }, "120 bpm, NaN uV, 160 90 320 403",
		},
		"not calibrated": {
			func(_ int, b *store.Detection) { b.STUV[0] = float32(math.NaN()) }, "120 bpm, NaN uV, 160 90 320 403",
		},
		"no normal beat": {
			func(_ int, b *store.Detection) { b.Label = result.Unknown }, "120 bpm, NaN uV, NaN NaN NaN NaN",
		},
	} {
		chunk := minute(2, c.change)
		meter := New(rateHz)
		meter.Measure(chunk)
		m := chunk.Measurements[0]
		got := fmt.Sprintf("%.0f bpm, %.0f uV, %.0f %.0f %.0f %.0f", m.BPM, m.STUV, m.PRMs, m.QRSMs, m.QTMs, m.QTcMs)
		if got != c.want || m.StartS != 120 || (meter.STMinutes == 0) != math.IsNaN(float64(m.STUV)) {
			t.Errorf("%s: %s at %g s", name, got, m.StartS)
		}
	}
}

func TestFiguresPointToAMinuteThatHasThem(t *testing.T) {
	m := New(rateHz)
	for number := range int64(41) {
		m.Measure(minute(number, func(_ int, b *store.Detection) {
			b.TEndMs += float32(number)
			b.POnsetMs = float32(math.NaN())
		}))
	}
	f := m.Figures()
	want := result.Interval{Ms: 340, Minutes: 41, MinuteS: 20 * 60}
	if *f.QT != want || f.HighQTc.MinuteS != 38*60 || f.PR != nil {
		t.Errorf("QT %+v, high QTc %+v, PR %+v", f.QT, f.HighQTc, f.PR)
	}
}
