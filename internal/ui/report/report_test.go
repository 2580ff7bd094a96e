package report

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/ui/page"
)

// day is the view of an empty recording that starts at 08:07:30.
func day() *view {
	v := &view{in: Input{Overview: new(analysis.Overview)}}
	v.Clock = page.Clock{Clock: base.Clock{Start: time.Date(2026, time.March, 1, 8, 7, 30, 0, time.UTC)}}
	v.Settings.ToS = 86400
	v.Input.Leads = []string{"I", "II", "V1", "V2", "V5"}
	return v
}

func TestStripsPreferTheWantedLeadAndReadableOnes(t *testing.T) {
	windows := slices.Repeat([]result.Window{{Quality: result.Good}}, 5)
	windows[0].Quality = result.Unreadable
	windows[3].Quality = result.Poor
	for wanted, want := range map[string][]int{"": {1, 2, 4}, "I": {0, 1, 4}} {
		if got := day().pickLeads(wanted, windows, 3); !slices.Equal(got, want) {
			t.Errorf("wanting %q gives the leads %v", wanted, got)
		}
	}
}

func TestTicksFallOnRoundTimesOfTheClock(t *testing.T) {
	got := fmt.Sprint(day().timeAxis(4, true).Ticks)
	if want := "[{13950 12:00} {35550 18:00} {57150 day\u00A02} {78750 06:00}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
