package tune

import (
	"bytes"
	"context"
	"math"
	"os"
	"testing"

	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestSearchMovesOnlyTheConstantsThatMatter(t *testing.T) {
	want := tuning.Fitted
	want.LongBoost *= 4
	want.Tolerance /= 2
	bowl := func(_ context.Context, v tuning.Values) (float64, error) {
		off := func(a, b float32) float64 { return math.Abs(math.Log(float64(a / b))) }
		return -off(v.LongBoost, want.LongBoost) - off(v.Tolerance, want.Tolerance), nil
	}
	got := fixture.Must(Search(t.Context(), tuning.Fitted, bowl, func(string) {}))
	if score := fixture.Must(bowl(t.Context(), got)); score < -0.1 {
		t.Errorf("got %+v, want %+v", got, want)
	}
	got.LongBoost, got.Tolerance = want.LongBoost, want.Tolerance
	if got != want {
		t.Errorf("other constants moved: %+v", got)
	}
}

func TestTheFittedFileIsWhatSourceWrites(t *testing.T) {
	got := fixture.Must(Source(tuning.Fitted))
	if want := fixture.Must(os.ReadFile("../../clean/tuning/fitted.go")); !bytes.Equal(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestAFolderWithNoDatabasesIsRefused(t *testing.T) {
	if _, err := NoiseStress(t.TempDir(), detect.Fitted(), func(string) bool { return true }); err == nil {
		t.Error("no error")
	}
}
