package result

// Rhythm has the figures of the Holter report. Unreadable time takes no part in any of them, and a
// pointer is nil where the recording does not give the figure.
type Rhythm struct {
	HeartRate
	// Day and Night need the recorder's clock, and an hour of beats in each.
	Day   *HeartRate `json:"day"`
	Night *HeartRate `json:"night"`
	// LongestInterval is the longest pause, or else the longest time between two beats in trusted windows.
	LongestInterval *Span  `json:"longest_interval"`
	LongestPause    *Event `json:"longest_pause"`
	Pauses          int    `json:"pauses"`
	Oscillations    int    `json:"oscillations"`
	// AFShare, from 0 to 1, is the share of the time between beats that is in atrial fibrillation.
	AFShare    float64 `json:"af_share"`
	AFEpisodes int     `json:"af_episodes"`
	LongestAF  *Event  `json:"longest_af"`
	// FlutterShare is the same for atrial flutter.
	FlutterShare    float64 `json:"flutter_share"`
	FlutterEpisodes int     `json:"flutter_episodes"`
	LongestFlutter  *Event  `json:"longest_flutter"`
	AVBlockEpisodes int     `json:"av_block_episodes"`
	// Seconds has the time in each rhythm of the timeline.
	Seconds map[BeatRhythm]float64 `json:"time_s"`
	// PacedBeats includes the AtrialPacedBeats, of which only the atria were paced.
	PacedBeats       int          `json:"paced_beats"`
	AtrialPacedBeats int          `json:"atrial_paced_beats"`
	Ventricular      Ectopy       `json:"ventricular"`
	Supraventricular Ectopy       `json:"supraventricular"`
	Variability      *Variability `json:"variability"`
	// These need the recorder's clock and 20 min of intervals, and have only the first four figures.
	DayVariability   *Variability `json:"day_variability"`
	NightVariability *Variability `json:"night_variability"`
	// NoVariability says why Variability is nil.
	NoVariability NoVariability `json:"no_variability,omitempty"`
	Intervals     Intervals     `json:"intervals"`
	// STMinutes counts those in which some lead has an ST level. ST episodes can be found only there.
	STMinutes int `json:"st_minutes"`
	// Hours follow the recorder's clock, so the first and the last may be short.
	Hours []Hour `json:"hours"`
	// Days adds them up by the calendar, if the recording lasts over 30 hours.
	Days  []Hour       `json:"days,omitempty"`
	Leads []LeadTotals `json:"leads"`
}

// The night lies between these hours of the recorder's clock.
const (
	NightFromHour = 22
	NightToHour   = 6
)

// HeartRate has the mean rate, and the extremes of the rate over about 6 s.
type HeartRate struct {
	Lowest  *TimedRate `json:"lowest_rate"`
	MeanBPM *float64   `json:"mean_bpm"`
	Highest *TimedRate `json:"highest_rate"`
}

// TimedRate is a heart rate, and the middle of the seconds over which it was taken.
type TimedRate struct {
	BPM float64 `json:"bpm"`
	AtS float64 `json:"at_s"`
}

// Ectopy counts one kind of ectopic beat.
type Ectopy struct {
	Beats int `json:"beats"`
	// Couplets counts the pairs that no third beat joins, and Runs those of three beats or more.
	Couplets   int    `json:"couplets"`
	Runs       int    `json:"runs"`
	LongestRun *Event `json:"longest_run"`
	FastestRun *Event `json:"fastest_run"`
}

// NoVariability is a reason for giving no heart rate variability.
type NoVariability string

// All but the last hold if those rhythms together have over four fifths of the beats, and name the commonest.
const (
	MostlyFibrillation NoVariability = "atrial_fibrillation"
	MostlyPaced        NoVariability = "paced"
	MostlyFlutter      NoVariability = "atrial_flutter"
	MostlyAVBlock      NoVariability = "av_block"
	TooFewIntervals    NoVariability = "too_few_intervals"
)

// Variability is that of the intervals between two normal beats of sinus rhythm, where some lead is good
// or restored.
type Variability struct {
	Intervals    int     `json:"intervals"`
	SDNNMs       float64 `json:"sdnn_ms"`
	RMSSDMs      float64 `json:"rmssd_ms"`
	PNN50Percent float64 `json:"pnn50_percent"`
	// SDANNMs and TriangularIndex need 20 min of intervals.
	SDANNMs         *float64 `json:"sdann_ms"`
	TriangularIndex *float64 `json:"triangular_index"`
	// LFMs2 and HFMs2 are the mean power of the five-minute segments, from 0.04 to 0.15 Hz and from there to 0.4 Hz.
	LFMs2 *float64 `json:"lf_ms2"`
	HFMs2 *float64 `json:"hf_ms2"`
}

// Intervals are medians over the minutes, of the average normal beat. QTc is by Fridericia's formula.
type Intervals struct {
	PR  *Interval `json:"pr"`
	QRS *Interval `json:"qrs"`
	QT  *Interval `json:"qt"`
	QTc *Interval `json:"qtc"`
	// HighQTc is the 95th percentile.
	HighQTc *Interval `json:"qtc_p95"`
}

// Interval is a figure that comes from some number of minutes, and the start of one that has just that value.
type Interval struct {
	Ms      float64 `json:"ms"`
	Minutes int     `json:"minutes"`
	MinuteS float64 `json:"minute_s"`
}

// Hour is a row of the hourly table.
type Hour struct {
	Span
	HeartRate
	ReadableS        float64 `json:"readable_s"`
	Beats            int     `json:"beats"`
	Ventricular      int     `json:"ventricular"`
	Supraventricular int     `json:"supraventricular"`
	Pauses           int     `json:"pauses"`
	Paced            int     `json:"paced"`
	// AFS and FlutterS are the time in the episodes of those rhythms.
	AFS      float64 `json:"af_s"`
	FlutterS float64 `json:"flutter_s"`
	// A couplet counts where it ends, and a run where it starts.
	VentricularCouplets      int `json:"ventricular_couplets"`
	VentricularRuns          int `json:"ventricular_runs"`
	SupraventricularCouplets int `json:"supraventricular_couplets"`
	SupraventricularRuns     int `json:"supraventricular_runs"`
}

// LeadTotals adds up one lead's windows.
type LeadTotals struct {
	Lead       string          `json:"lead"`
	Qualities  map[Quality]int `json:"qualities"`
	CorrBefore *float64        `json:"corr_before"`
	CorrAfter  *float64        `json:"corr_after"`
}
