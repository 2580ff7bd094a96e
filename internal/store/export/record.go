package export

import (
	"math"
	"time"

	"github.com/holter-ica/holter/edf"
)

// recordLayout is the length of an EDF data record.
type recordLayout struct {
	frames   int64
	duration time.Duration
}

// chooseRecord picks the record whose duration the header states most exactly, and among exact
// ones that nearest to a second, whole seconds first.
func chooseRecord(g grid, sampleBytes, reservedBytes int, annotationBytesPerFrame float64) (recordLayout, bool) {
	var best recordLayout
	frameBytes := annotationBytesPerFrame
	for _, n := range g.perFrame {
		frameBytes += float64(n) * float64(sampleBytes)
	}
	bestCost := math.Inf(1)
	roomBytes := float64(edf.MaxRecordBytes - edf.StampBytes - reservedBytes)
	for frames := int64(1); float64(frames)*frameBytes <= roomBytes; frames++ {
		seconds := g.seconds(frames)
		const characters = 8
		wholeDigits := max(1, int(math.Log10(seconds))+1)
		scale := math.Pow10(max(0, characters-1-wholeDigits))
		stated := math.Round(seconds*scale) / scale
		cost := math.Abs(math.Log(seconds))
		if stated != math.Round(stated) {
			cost += 3 // a fraction of a second beats whole seconds only from 20 on
		}
		if drift := math.Abs(stated/seconds - 1); drift > 1e-12 {
			cost += 100 + 1e9*drift
		}
		if cost < bestCost && stated > 0 {
			best = recordLayout{frames, ticks(stated)}
			bestCost = cost
		}
	}
	return best, best.frames > 0
}
