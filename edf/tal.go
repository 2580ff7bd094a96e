package edf

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The bytes that delimit a time-stamped annotation list, or TAL.
const (
	beforeDuration = "\x15"
	afterText      = "\x14"
	afterList      = "\x00"
)

// maxAnnotationBytes is the largest data record that EDFlib reads.
const maxAnnotationBytes = 15 << 20

// list is one TAL: texts that share an onset and a duration.
type list struct {
	onset, duration time.Duration
	texts           [][]byte
}

var secondsPattern = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)$`)

func parseSeconds(field []byte) (time.Duration, bool) {
	if !secondsPattern.Match(field) {
		return 0, false
	}
	seconds, err := strconv.ParseFloat(strings.Replace(string(field), ",", ".", 1), 64)
	const largestS = 4e9 // half the range of a Duration, so that two can be subtracted
	if err != nil || math.Abs(seconds) > largestS {
		return 0, false
	}
	// EDF+ writers resolve 100 ns; what lies below is the noise of their floating point.
	return time.Duration(math.Round(seconds*1e7)) * 100, true
}

// nextList splits the first TAL off an annotation signal's bytes.
func nextList(raw []byte) (l list, rest []byte, ok bool) {
	body, rest, _ := bytes.Cut(raw, []byte(afterList))
	rest = bytes.TrimLeft(rest, afterList)
	stamp, texts, found := bytes.Cut(body, []byte(afterText))
	onset, duration, hasDuration := bytes.Cut(stamp, []byte(beforeDuration))
	l.onset, ok = parseSeconds(onset)
	if ok && hasDuration && len(duration) > 0 {
		l.duration, ok = parseSeconds(duration)
	}
	l.texts = bytes.Split(bytes.TrimSuffix(texts, []byte(afterText)), []byte(afterText))
	return l, rest, ok && found && l.duration >= 0
}

// appendList appends a TAL with one text. An empty text makes the time stamp of a record.
func appendList(dst []byte, onset, duration time.Duration, text string) []byte {
	if onset >= 0 {
		dst = append(dst, '+')
	}
	dst = append(dst, formatSeconds(onset)...)
	if duration > 0 {
		dst = append(dst, beforeDuration+formatSeconds(duration)...)
	}
	text = strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' {
			return ' '
		}
		return r
	}, text)
	return append(dst, afterText+text+afterText+afterList...)
}

// formatSeconds prints from integers, since readers demand onsets that step exactly.
func formatSeconds(d time.Duration) string {
	sign := ""
	if d < 0 {
		sign, d = "-", -d
	}
	digits := fmt.Sprintf("%s%d.%07d", sign, d/time.Second, d%time.Second/100)
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
}
