package holter_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
)

func ExampleCleanFile() {
	out, err := os.MkdirTemp("", "holter")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)

	summary, err := holter.CleanFile(context.Background(), "../testdata/walk.edf", out, holter.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Input.Leads, summary.Totals.Beats, "beats,", summary.Totals.Labels[result.Ventricular],
		"ventricular")
	// Output: [I II V2] 140 beats, 9 ventricular
}

func ExampleRecording_Clean() {
	recording, err := holter.Open("../testdata/walk.edf")
	if err != nil {
		log.Fatal(err)
	}
	defer recording.Close()

	samples := 0
	_, err = recording.Clean(context.Background(), holter.Options{Leads: []string{"II"}},
		func(chunk result.Chunk) error {
			samples += len(chunk.LeadsUV[0])
			return nil
		})
	fmt.Println(samples, err)
	// Output: 30000 <nil>
}

func ExampleOptions_finalBeats() {
	recording, err := holter.Open("../testdata/walk.edf")
	if err != nil {
		log.Fatal(err)
	}
	defer recording.Close()

	labels := map[result.Label]int{}
	count := func(beats []result.Beat) error {
		for _, beat := range beats {
			labels[beat.Label]++
		}
		return nil
	}
	_, err = recording.Clean(context.Background(), holter.Options{FinalBeats: count}, nil)
	fmt.Println(labels, err)
	// Output: map[N:131 V:9] <nil>
}
