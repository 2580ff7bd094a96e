package beats

import (
	"slices"
	"strings"
	"testing"
)

func TestProvisionalLabelsFollowTheNetTheClassAndTheInterval(t *testing.T) {
	beat := func(class int, rr, ventricular, paced float32) Beat {
		return Beat{Class: class, RR: rr, Origin: Origin{VentricularOdds: ventricular, PacedOdds: paced}}
	}
	normal, racing := beat(1, 100, -6, -8), beat(1, 100, -6, -8)
	racing.Racing = true
	all := append(slices.Repeat([]Beat{normal}, 10),
		beat(1, 70, -6, -8), beat(1, 100, 1, -8), beat(2, 70, 6, -8), beat(2, 100, -1, -8),
		beat(3, 100, -4, 5), beat(3, 100, -4, -1), beat(0, 100, 1, -8), racing)
	Label(all, 0, len(all))
	var got strings.Builder
	for _, b := range all {
		got.WriteString(string(b.Label))
	}
	if got.String() != "NNNNNNNNNNSNVVQQVV" {
		t.Error(&got)
	}
}
