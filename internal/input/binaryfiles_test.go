package input

import (
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestEDFAsPeopleHaveIt(t *testing.T) {
	type edf = fixture.EDF
	plain := func(change func(*edf)) fixture.Files { return fixture.Files{"a": fixture.PlainEDF().With(change)} }
	plus := func(reserved string, annotations ...string) fixture.Files {
		return fixture.Files{"a": fixture.PlusEDF(reserved, annotations...).String()}
	}
	empty := fixture.EDFSignal{
		Label: "EDF Annotations", PhysicalMin: "-1", PhysicalMax: "1", DigitalMin: "-32768", DigitalMax: "32767",
		Samples: "0",
	}
	checkDeviations(t, []deviation{
		{"clean", plain(func(*edf) {}), []string{wholeLead, trueStart}},
		{"date as version", plain(func(e *edf) { e.Version = "20200505" }), []string{wholeLead, "warning version"}},
		{"count -1", plain(func(e *edf) {
			e.Count = "-1"
			e.Data = e.Data[:700]
		}), []string{"300: [0 1 2] to 299", "warning never closed"}},
		{"count 0", plain(func(e *edf) { e.Count = "0" }), []string{wholeLead, "warning never closed"}},
		{"truncated", plain(func(e *edf) { e.Count = "9" }), []string{wholeLead, "warning 4 of the 9"}},
		{"longer than declared", plain(func(e *edf) { e.Count = "3" }), []string{"Hz 300:", "warning holds 4"}},
		{"no whole record", plain(func(e *edf) { e.Data = "xx" }), []string{"error truncated"}},
		{"cut in the header", fixture.Files{"a": fixture.PlainEDF().String()[:300]}, []string{"error truncated"}},
		{"other separators", plain(func(e *edf) {
			e.Date = "05/05-20"
			e.Time = "09:49 17"
			e.Recording = "Startdate 05-may-2020"
		}), []string{trueStart}},
		{
			"unreadable time", plain(func(e *edf) { e.Time = "morning" }),
			[]string{wholeLead, "known false", "warning start is unknown"},
		},
		{"year 85", plain(func(e *edf) { e.Date, e.Recording = "05.05.85", "" }), []string{"start 1985-"}},
		{"year 84", plain(func(e *edf) { e.Date, e.Recording = "05.05.84", "" }), []string{"start 2084-"}},
		{"dates disagree", plain(func(e *edf) { e.Date = "01.01.85" }), []string{trueStart, "warning disagree"}},
		{
			"free text in EDF+", fixture.Files{
				"a": fixture.PlusEDF("EDF+C", "+0||").With(func(e *edf) { e.Recording = "ward 3" }),
			}, []string{trueStart, "warning Startdate"},
		},
		{"NUL padding", plain(func(e *edf) { e.Padding = "\x00" }), []string{wholeLead, trueStart}},
		{"Latin-1 unit", plain(func(e *edf) { e.Signals[0].Unit = "\xB5V" }), []string{wholeLead, "warning Latin-1"}},
		{"decimal comma", plain(func(e *edf) { e.Duration = "0,5" }), []string{"II 200 Hz 400", "warning comma"}},
		{
			"inverted gain", plain(func(e *edf) {
				e.Signals[0].PhysicalMin, e.Signals[0].PhysicalMax = "32768", "-32767"
			}), []string{"to -399"},
		},
		{"dummy channel", plain(func(e *edf) {
			e.Count = "2"
			e.Signals = append(e.Signals, fixture.EDFSignal{
				Label: "Marker", PhysicalMin: "0", PhysicalMax: "0", DigitalMin: "0", DigitalMax: "0", Samples: "100",
			})
		}), []string{"II 100 Hz 200: [0 1 2] to 299", "warning empty range"}},
		{
			"samples outside the range",
			plain(func(e *edf) { e.Signals[0].DigitalMax, e.Signals[0].PhysicalMax = "100", "100" }),
			[]string{wholeLead, "warning outside its declared range"},
		},
		{
			"EDF+C with no annotations", plain(func(e *edf) { e.Reserved = "EDF+C" }),
			[]string{wholeLead, "warning no annotations"},
		},
		{"EDF+C with empty annotations", plain(func(e *edf) {
			e.Reserved = "EDF+C"
			e.Count = "2"
			e.Signals = append(e.Signals, fixture.Lead("ECG V5"), empty)
		}), []string{"II 100 Hz 200", "V5 100 Hz 200", "warning as continuous"}},
		{
			"EDF+D with no annotations", plain(func(e *edf) { e.Reserved = "EDF+D" }),
			[]string{"error times of its records are lost"},
		},
		{
			"EDF+D with float noise",
			plus("EDF+D", "+0.202312||", "+1.202311999999||", "+2.202312||", "+3.2023120000001||"),
			[]string{wholeLead, "17.202312 known true; gaps []"},
		},
		{
			"EDF+D with a gap", plus("EDF+D", "+0||", "+1||", "+10||;+10.5~0.25|event|", "+11||"),
			[]string{"gaps [{2 10}]", "event 10.5+0.25 event", "Hz 1200: [0 1 2] to 399"},
		},
		{
			"late first record", plus("EDF+D", "+5||;+5.5|x|"),
			[]string{"09:49:22 known true; gaps []", "event 0.5+0 x"},
		},
		{"EDF+C that jumps", plus("EDF+C", "+0||", "+3||"), []string{"gaps [{1 3}]", "warning marked continuous"}},
		{"records that run backwards", plus("EDF+C", "+0||", "+1||", "+1.5||"), []string{"error data record 3"}},
		{"Latin-1 annotation", plus("EDF+C", "+0||caf\xE9|"), []string{"event 0+0 café", "warning not UTF-8"}},
		{"event past the end", plus("EDF+C", "+0||;+70|late|"), []string{"event 70+0 late", "warning after the end"}},
		{"events alone", fixture.Files{"a": fixture.PlusEDF("EDF+C", "+0||;+30|stage|").With(func(e *edf) {
			e.Duration = "0"
			e.Signals = e.Signals[1:]
			e.Data = e.Data[200:]
		})},
			[]string{"event 30+0 stage", "error no waveform"}},
		{"wrong header size", plain(func(e *edf) { e.HeaderBytes = "256" }), []string{wholeLead, "warning confirms"}},
		{"wrong header size and file size", plain(func(e *edf) {
			e.HeaderBytes = "256"
			e.Data += "xx"
		}), []string{"error header size"}},
		{"large record", plain(func(e *edf) {
			e.Count = "1"
			e.Duration = "30"
			e.Signals[0].Samples = "32100"
			e.Data = fixture.Counting(32100)
		}), []string{"II 1070 Hz 32100: [0 1 2] to 32099"}},
		{"odd duration", plain(func(e *edf) { e.Duration = "1.137" }), []string{"II 87.9507"}},
		{"mixed rates", plain(func(e *edf) {
			e.Count = "1"
			e.Signals = append(e.Signals, fixture.Lead("EKG2"))
			e.Signals[1].Samples = "300"
		}), []string{"II 100 Hz 100", "EKG2 300 Hz 300: [100 101 102]"}},
		{"terabytes", plain(func(e *edf) { e.Count = "99999999" }), []string{"error limit is 31"}},
		{
			"no ECG", plain(func(e *edf) { e.Signals[0].Label = "EEG Fpz" }),
			[]string{`error Options.Leads from: 1 "EEG Fpz"`},
		},
	})
}

func TestISHNEAsPeopleHaveIt(t *testing.T) {
	file := func(changes map[int]int) fixture.Files { return fixture.Files{"a": fixture.ISHNE(changes)} }
	whole := []string{"II 100 Hz 200: [0 2 4] to 398", "V5 100 Hz 200: [1 3 5] to 399"}
	checkDeviations(t, []deviation{
		{"clean", file(nil), append(whole, trueStart)},
		{"count of all leads", file(map[int]int{14: 400}), whole},
		{"wrong count", file(map[int]int{14: 333}), append(whole, "warning declares 333")},
		{"CRC 0", file(map[int]int{8: 0}), append(whole, "warning CRC")},
		{"wrong CRC and layout", file(map[int]int{8: 0, 22: 530}), []string{"error CRC is wrong"}},
		{"odd offset of an empty block", file(map[int]int{18: 0}), whole},
		{"no date", file(map[int]int{138: -9, 140: -9, 142: 0}), append(whole, "known false")},
		{"no time", file(map[int]int{150: -9}), []string{"2020-05-05 00:00:00 known true", "warning no time of day"}},
		{"unknown lead", file(map[int]int{160: 77}), []string{"ECG2 100 Hz", "warning unknown code"}},
		{"no resolution", file(map[int]int{208: -9}), []string{whole[0], "warning no resolution"}},
		{
			"lead fault", fixture.Files{
				"a": fixture.ISHNE(nil)[:522] + fixture.Int16s(-32768) + fixture.Counting(400)[2:],
			}, []string{"[NaN 2 4]"},
		},
		{"13 leads", file(map[int]int{156: 13}), []string{"error number of leads is 13"}},
		{"no rate", file(map[int]int{272: 0}), []string{"error rate is 0"}},
		{"samples past the end", file(map[int]int{22: 9000}), []string{"error offset is 9000"}},
	})
}
