package wfdb_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/holter-ica/holter/wfdb"
)

func ExampleOpen() {
	// A record of one lead, with 200 steps to the millivolt.
	dir, err := os.MkdirTemp("", "wfdb")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	for name, content := range map[string]string{
		"a.hea": "a 1 360 3\na.dat 16 200/mV 16 0 100 0 0 MLII\n",
		"a.dat": "\x64\x00\xC8\x00\x00\x80",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			log.Fatal(err)
		}
	}

	r, err := wfdb.Open(filepath.Join(dir, "a.hea"))
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	header := r.Header()
	lead := header.Signals[0]
	samples := make([]float64, header.Frames*int64(lead.SamplesPerFrame))
	if _, err := r.ReadSignal(samples, 0, 0); err != nil {
		log.Fatal(err)
	}
	fmt.Println(lead.Name, samples, lead.Unit)
	// Output: MLII [0.5 1 NaN] mV
}

func ExampleWriter() {
	lead := wfdb.Signal{Name: "MLII", Unit: "mV", SamplesPerFrame: 1, Gain: 200, Format: 16}
	var signalFile bytes.Buffer
	w, err := wfdb.NewWriter(&signalFile, wfdb.Header{FrameRateHz: 360, Signals: []wfdb.Signal{lead}})
	if err != nil {
		log.Fatal(err)
	}
	if err := w.Write([][]float64{{0.5, 1, math.NaN()}}); err != nil {
		log.Fatal(err)
	}
	if err := w.Finish(os.Stdout, "a"); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("% x\n", signalFile.Bytes())
	// Output:
	// a 1 360 3
	// a.dat 16 200(0)/mV 16 0 100 -32468 0 MLII
	// 64 00 c8 00 00 80
}

func ExampleAnnotationReader() {
	const file = "\x12\x70\x02\xFC(N\x3B\x04\x25\x15\x00\x00"
	r := wfdb.NewAnnotationReader(bytes.NewBufferString(file))
	for {
		a, err := r.Next()
		if err == io.EOF {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d %s %q beat: %t\n", a.Tick, a.Symbol(), a.Text, a.IsBeat())
	}
	// Output:
	// 18 + "(N" beat: false
	// 77 N "" beat: true
	// 370 V "" beat: true
}
