package base

const (
	// Release changes whenever results may change, since finished work is redone when it does.
	Release = "0.1.0"
	// Schema changes only when a column or field changes its meaning. Adding one does not change it.
	Schema = 1
)
