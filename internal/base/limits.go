package base

// Sizes beyond which a file is refused. Readers check a header against them before they allocate
// anything, so that a small file cannot claim a large amount of memory.
const (
	// MaxDays is above the 30 days of the longest patch and event monitors.
	MaxDays = 31
	// MaxSeconds is MaxDays in seconds.
	MaxSeconds = MaxDays * 24 * 3600
	// MaxSignals is above the channel count of dense EEG montages.
	MaxSignals = 1024
	// MaxLeads is twice the 15 or 16 leads of an extended resting ECG.
	MaxLeads = 32
	// MinLeadRateHz is the lowest rate at which a QRS complex still spans a few samples.
	MinLeadRateHz = 50
	// MaxLeadRateHz covers recorders that sample fast to show pacing spikes.
	MaxLeadRateHz = 10_000
	// MaxSignalRateHz bounds signals that are not ECG, such as sound.
	MaxSignalRateHz = 1_000_000
)
