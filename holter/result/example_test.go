package result_test

import (
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/holter-ica/holter/holter/result"
)

// A folder's summary.json decodes into a Summary, whichever release wrote it.
func ExampleSummary() {
	content, err := os.ReadFile("../../testdata/schema2/part/summary.json")
	if err != nil {
		log.Fatal(err)
	}
	var summary result.Summary
	if err := json.Unmarshal(content, &summary); err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Totals.Beats, "beats, of which", summary.Totals.Labels[result.Ventricular], "are ventricular")
	// Output: 93 beats, of which 16 are ventricular
}
