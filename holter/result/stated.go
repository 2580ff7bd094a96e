package result

// Stated is what a user says of a recording whose file does not say it, or says it wrongly. What is
// 0 or empty is left to the file.
type Stated struct {
	// RateHz is the sampling rate of the fastest ECG lead. The times of all else scale with it.
	RateHz float64 `json:"rate_hz,omitempty"`
	// Unit is that of the leads' values: uV, mV or V, or auto for the one in which they have the size of an ECG.
	Unit string `json:"unit,omitempty"`
	// CountsPerMV is the number of stored steps in a millivolt. In a table, a step is a value of 1.
	CountsPerMV float64 `json:"counts_per_mv,omitempty"`
}
