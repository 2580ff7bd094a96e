package electrode

import (
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func TestIdentify(t *testing.T) {
	for _, c := range []struct {
		leads  string
		mixing []float32
		want   string
	}{
		{"I II V2", []float32{-90, -90, -30}, "RA"},
		{"I II V2", []float32{-90, 4, 30}, "LA"},
		{"I II V2", []float32{2, -3, 80}, "C2"},
		{"minus_aVR III V6", []float32{50, 100, -33}, "LL"},
		{"I II", []float32{0, 50}, "LL"},
		{"I II V2", []float32{90, -90, 0}, ""},
		// LA and C5 both reach V5 alone, and the limbs all reach the chest leads alike.
		{"II V5", []float32{0, 50}, ""},
		{"V1 V2 V3", []float32{50, 50, 50}, ""},
		{"MLII V1", []float32{0, 50}, ""},
		{"I II X", []float32{5, 0, 100}, ""},
		{"I II V2", []float32{0, 0, 0}, ""},
	} {
		got := NewMontage(strings.Fields(c.leads)).Identify([]int{0, 1, 2}[:len(c.mixing)], c.mixing)
		var back result.Electrodes
		if err := back.UnmarshalText([]byte(c.want)); err != nil || got != back || got.String() != c.want {
			t.Errorf("%v in %s is %q, want %q (%v)", c.mixing, c.leads, got, c.want, err)
		}
	}
}
