package tabular

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// link describes how samples get their stamps, which are in seconds.
type link struct {
	rateHz float64
	packet int64
	// stamp gives that of a sample, from its true time, that of its packet's first, and the packet's delay.
	stamp func(atS, packetS, delayS float64) float64
	// delay draws a packet's.
	delay func(*rand.Rand) float64
}

func roundTo(x, step float64) float64 { return math.Floor(x/step+1e-6) * step }

func links() map[string]link {
	none := func(*rand.Rand) float64 { return 0 }
	coarse := func(stepS float64) func(_, _, _ float64) float64 {
		return func(atS, _, _ float64) float64 { return roundTo(atS, stepS) }
	}
	shifted := func(atS, _, delayS float64) float64 { return atS + delayS }
	uniform := func(mostS float64) func(*rand.Rand) float64 {
		return func(r *rand.Rand) float64 { return mostS * r.Float64() }
	}
	return map[string]link{
		"exact":               {250, 1, shifted, none},
		"exact, at 1 kHz":     {1000, 4, shifted, none},
		"whole ms":            {129.94, 73, coarse(1e-3), none},
		"whole ms at 512 Hz":  {512, 8, coarse(1e-3), none},
		"whole ms at 900 Hz":  {900, 8, coarse(1e-3), none},
		"whole ms at 2 kHz":   {2000, 16, coarse(1e-3), none},
		"whole seconds":       {200, 400, coarse(1), none},
		"every stamp jitters": {250, 1, shifted, uniform(0.001)},
		"packets jitter":      {128, 16, shifted, uniform(0.04)},
		"a stamp for a packet": {130, 73, func(_, packetS, delayS float64) float64 {
			return packetS + delayS
		}, uniform(0.05)},
		"arrival, with a tail": {250, 30, func(atS, packetS, delayS float64) float64 {
			return roundTo(packetS+delayS+(atS-packetS)/10, 1e-3)
		}, func(r *rand.Rand) float64 { return 0.005 * r.ExpFloat64() }},
	}
}

// send stamps so many seconds, less the packets that are lost, and returns the rows and the true losses.
func (l link) send(t *timeline, seconds float64, isLost func(packet int64) bool) (rows int64, losses []loss) {
	random := rand.New(rand.NewPCG(1, 2))
	for packet := int64(0); float64(packet*l.packet) < seconds*l.rateHz; packet++ {
		if isLost(packet) {
			if len(losses) == 0 || losses[len(losses)-1].row != rows {
				losses = append(losses, loss{row: rows})
			}
			losses[len(losses)-1].length += float64(l.packet) / l.rateHz
			continue
		}
		first, delayS := packet*l.packet, l.delay(random)
		for sample := first; sample < first+l.packet; sample++ {
			t.add(rows, 1000+l.stamp(float64(sample)/l.rateHz, float64(first)/l.rateHz, delayS))
			rows++
		}
	}
	return rows, losses
}

func TestJitterIsNoGapAndLostPacketsAre(t *testing.T) {
	for name, l := range links() {
		perSecond := l.rateHz / float64(l.packet)
		for pattern, isLost := range map[string]func(packet int64) bool{
			"none": func(int64) bool { return false },
			"some": func(packet int64) bool {
				atS := float64(packet) / perSecond
				return packet == int64(20*perSecond) || atS >= 40 && atS < 140
			},
			"many": func(packet int64) bool { return packet%max(23, int64(2*perSecond)) == 11 },
		} {
			if pattern == "many" && strings.HasPrefix(name, "arrival") {
				continue // bursts that are lost this often cannot be told from a lower rate
			}
			for _, seconds := range []float64{170, 400} {
				t.Run(fmt.Sprint(name, "/", pattern, "/", seconds), func(t *testing.T) {
					checkLosses(t, l, seconds, isLost)
				})
			}
		}
	}
}

func checkLosses(t *testing.T, l link, seconds float64, isLost func(packet int64) bool) {
	var stamps timeline
	rows, want := l.send(&stamps, seconds, isLost)
	if fault := stamps.fault(rows); fault != "" {
		t.Fatal(fault)
	}
	if got := stamps.roundRateHz(1, rows); math.Abs(got/l.rateHz-1) > 2e-3 || stamps.unsteady > 0 {
		t.Errorf("%g Hz, unsteady by %g s", got, stamps.unsteady)
	}
	// A loss in the last second may be no more than a late packet.
	for len(want) > len(stamps.losses) && float64(rows-want[len(want)-1].row) < 5*l.rateHz {
		want = want[:len(want)-1]
	}
	if len(stamps.losses) != len(want) {
		t.Fatalf("%d losses, want %d", len(stamps.losses), len(want))
	}
	for i, got := range stamps.losses {
		if math.Abs(float64(got.row-want[i].row)) > 1 ||
			math.Abs(got.length-want[i].length) > 0.6/l.rateHz+stamps.jitter {
			t.Fatalf("loss %v, want %v", got, want[i])
		}
	}
}

func TestADamagedStampAndAStalledLinkAreNoGap(t *testing.T) {
	for name, change := range map[string]func(row int64, atS float64) float64{
		"zero": func(row int64, atS float64) float64 { return map[bool]float64{true: 0, false: atS}[row == 3000] },
		"huge": func(row int64, atS float64) float64 { return map[bool]float64{true: 9e9, false: atS}[row == 3000] },
		"cut":  func(row int64, atS float64) float64 { return map[bool]float64{true: 1, false: atS}[row == 9999] },
		"stall": func(row int64, atS float64) float64 {
			if row >= 3000 && row < 3750 {
				return 115 + (atS-112)/1000
			}
			return atS
		},
	} {
		var stamps timeline
		for row := range int64(10_000) {
			stamps.add(row, change(row, 100+float64(row)/250))
		}
		fault := stamps.fault(10_000)
		if hz := stamps.roundRateHz(1, 10_000); fault != "" || len(stamps.losses) > 0 || math.Abs(hz-250) > 0.1 {
			t.Errorf("%s: %q, %v, %g Hz", name, fault, stamps.losses, hz)
		}
	}
}

func TestARateThatChangesIsNotAveraged(t *testing.T) {
	var stamps timeline
	for row := range int64(20_000) {
		stamps.add(row, float64(min(row, 12_000))/250+float64(max(0, row-12_000))/500)
	}
	if stamps.fault(20_000) == "" {
		t.Errorf("it is read at %g Hz", 1/stamps.period)
	}
}
