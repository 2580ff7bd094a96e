package store

import (
	"sort"

	"github.com/holter-ica/holter/holter/result"
)

// MaskArtifact grades as unreadable the windows that lie wholly in a span which the user marked as artifact.
// The spans must be apart and in order. windows.parquet keeps the grades of cleaning, so that the mark can be undone.
func MaskArtifact(windows []result.Window, artifact []result.Span) {
	for i := range windows {
		startS := float64(windows[i].Index * result.WindowS)
		k := sort.Search(len(artifact), func(k int) bool { return artifact[k].EndS >= startS+result.WindowS })
		if k < len(artifact) && artifact[k].StartS <= startS {
			windows[i].Quality = result.Unreadable
		}
	}
}
