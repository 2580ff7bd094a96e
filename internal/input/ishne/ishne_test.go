package ishne

import (
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestCRCOfTheStandardCheckString(t *testing.T) {
	if sum, err := CRC(strings.NewReader("123456789")); sum != 0x29B1 || err != nil {
		t.Errorf("%#x, %v", sum, err)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(fixture.ISHNE(nil))
	f.Fuzz(func(t *testing.T, raw string) {
		r, err := NewReader(strings.NewReader(raw), int64(len(raw)))
		if err != nil {
			return
		}
		for lead := range r.Leads {
			if _, err := r.ReadSignal(make([]float64, r.Samples), lead, 0); err != nil {
				t.Fatal(err)
			}
		}
	})
}
