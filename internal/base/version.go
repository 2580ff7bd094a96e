package base

const (
	// Release changes whenever results may change, since finished work is redone when it does.
	Release = "0.3.0"
	// Schema changes when a column or field changes its meaning, or a folder needs a file that earlier ones lack.
	Schema = 3
)
