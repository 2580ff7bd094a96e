package base

import "go/version"

const (
	// Release changes whenever results may change, since finished work is redone when it does.
	Release = "0.3.0"
	// Schema changes when a column or field changes its meaning, or a folder needs a file that earlier ones lack.
	Schema = 3
)

// IsAtLeast reports whether a release is the same as another, or later.
func IsAtLeast(release, other string) bool { return version.Compare("go"+release, "go"+other) >= 0 }
