package edf_test

import (
	"bytes"
	"fmt"
	"log"
	"time"

	"github.com/holter-ica/holter/edf"
)

// This writes two data records with a second's gap between them, and reads them back.
func Example() {
	header := edf.Header{
		Discontinuous:  true,
		Records:        2,
		RecordDuration: time.Second,
		Signals: []edf.Signal{{
			Label: "ECG II", Unit: "uV", SamplesPerRecord: 2,
			PhysicalMin: -5000, PhysicalMax: 5000, DigitalMin: -5000, DigitalMax: 5000,
		}},
	}
	press := edf.Annotation{Onset: 2500 * time.Millisecond, Text: "Button"}

	var file bytes.Buffer
	w, err := edf.NewWriter(&file, header, press.Size())
	if err != nil {
		log.Fatal(err)
	}
	if err := w.WriteRecord(0, [][]float64{{10, 20}}, nil); err != nil {
		log.Fatal(err)
	}
	if err := w.WriteRecord(2*time.Second, [][]float64{{30, 40}}, []edf.Annotation{press}); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r, err := edf.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	samples := make([]float64, r.Samples(0))
	if _, err := r.ReadSignal(samples, 0, 0); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Header().Format(), "at", r.Header().RateHz(0), "Hz:", samples)
	fmt.Println("gaps:", r.Gaps())
	for a, err := range r.Annotations() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(a.Text, "at", a.Onset)
	}
	// Output:
	// EDF+D at 2 Hz: [10 20 NaN NaN 30 40]
	// gaps: [{1s 2s}]
	// Button at 2.5s
}
