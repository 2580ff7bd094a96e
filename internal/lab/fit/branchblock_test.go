package fit

import (
	"slices"
	"testing"
)

func TestABranchBlockChangesSomeComplexesAndNoPWave(t *testing.T) {
	_, r := detectorPatient(t, 1)
	blocked := withBranchBlock(r, randomFor("block"))
	var changed, kept int
	beats := r.Beats()
	for _, m := range beats[1 : len(beats)-1] {
		isSame := func(fromS, toS float64) bool {
			from, to := m.Sample+r.At(fromS), m.Sample+r.At(toS)
			return slices.Equal(r.Leads[0][from:to], blocked.Leads[0][from:to])
		}
		if !isSame(-0.18, -0.08) && m.Sample-beats[slices.Index(beats, m)-1].Sample > r.At(0.7) {
			t.Errorf("the P wave before sample %d has changed", m.Sample)
		}
		if isSame(0, 0.1) {
			kept++
		} else {
			changed++
		}
	}
	if min(changed, kept) < len(beats)/10 {
		t.Errorf("%d complexes have changed, and %d have not", changed, kept)
	}
}
