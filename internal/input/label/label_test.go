package label

import "testing"

func TestStandardNames(t *testing.T) {
	for spelling, want := range map[string]string{
		"ECG II": "II", "ECG-II": "II", "ECG - II": "II", "avr": "aVR", "Lead_V2": "V2", "ECG I-Ref": "I",
		"-aVR": "minus_aVR", "ECG −aVR": "minus_aVR", "minus_aVR": "minus_aVR",
		"ECG, ECG recorded using bedside monitor, lead II": "II", "chest ECG (lead V5)": "V5",
		"I-II": "", "lead I, lead II": "", "lead as recorded": "", "lead off": "", "": "",
	} {
		if got, ok := Standard(spelling); got != want || ok != (want != "") {
			t.Errorf("%q is %q, want %q", spelling, got, want)
		}
	}
}

func TestUnitsOfVoltage(t *testing.T) {
	for unit, want := range map[string]float64{
		"µV": 1, "[U V]": 1, "microvolts": 1, "mv": 1e3, "V": 1e6, "nV": 1e-3, "mmHg": 0, "": 0,
	} {
		if got, _ := MicrovoltsPer(unit); got != want {
			t.Errorf("%q is %g uV, want %g", unit, got, want)
		}
	}
}
