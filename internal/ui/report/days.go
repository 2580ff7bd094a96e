package report

import "github.com/holter-ica/holter/holter/result"

// mostHours is three days, or two pages. A longer recording is tabled by the day.
const mostHours = 73

// IsByDay serves the template.
func (v *view) IsByDay() bool { return len(v.Rhythm.Hours) > mostHours }

// Periods returns the hours, or the calendar days that they add up to.
func (v *view) Periods() (days []result.Hour) {
	if !v.IsByDay() {
		return v.Rhythm.Hours
	}
	for _, hour := range v.Rhythm.Hours {
		if len(days) == 0 || v.Clock.Day(hour.StartS) != v.Clock.Day(days[len(days)-1].StartS) {
			days = append(days, result.Hour{Span: hour.Span})
		}
		v.addHour(&days[len(days)-1], hour)
	}
	return days
}

func (v *view) addHour(day *result.Hour, hour result.Hour) {
	if day.MeanBPM == nil {
		day.MeanBPM = hour.MeanBPM
	} else if hour.MeanBPM != nil {
		minutes := float64(day.Beats) / *day.MeanBPM + float64(hour.Beats) / *hour.MeanBPM
		day.MeanBPM = new(float64(day.Beats+hour.Beats) / minutes)
	}
	// An hour's extremes lie beyond the recording's only if they come from noise.
	all := v.Rhythm.HeartRate
	if hour.Lowest != nil && hour.Lowest.BPM >= all.Lowest.BPM && hour.Highest.BPM <= all.Highest.BPM {
		if day.Lowest == nil || hour.Lowest.BPM < day.Lowest.BPM {
			day.Lowest = hour.Lowest
		}
		if day.Highest == nil || hour.Highest.BPM > day.Highest.BPM {
			day.Highest = hour.Highest
		}
	}
	day.EndS = hour.EndS
	day.ReadableS += hour.ReadableS
	day.Beats += hour.Beats
	day.Ventricular += hour.Ventricular
	day.Supraventricular += hour.Supraventricular
	day.Pauses += hour.Pauses
}
