package wfdb

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

// Values that header(5) prescribes for absent fields.
const (
	defaultRateHz = 250
	defaultGain   = 200
	defaultUnit   = "mV"
)

const (
	// maxSamplesPerFrame is far above the 1,000 of records that use one frame a second.
	maxSamplesPerFrame = 1 << 16
	// maxCount keeps products of lengths and sizes inside 64 bits.
	maxCount = 1 << 42
)

// headerFile is one parsed .hea file: a plain record, or a list of segments.
type headerFile struct {
	Header
	name     string
	storage  []storage
	segments []segmentLine
}

// storage says where and how one signal's samples are kept.
type storage struct {
	file        string
	skewSamples int64
	offset      int64
	initial     int32
	checksum    uint16
}

type segmentLine struct {
	name   string
	frames int64
}

var (
	segmentCountPattern = regexp.MustCompile(`^(.+)/(\d+)$`)
	formatPattern       = regexp.MustCompile(`^(\d+)(?:[xX](\d+))?(?::(\d+))?(?:\+(\d+))?$`)
	gainPattern         = regexp.MustCompile(`^([^(/]+)(?:\(([-+]?\d+)\))?(?:/(.*))?$`)
)

func parseHeader(raw []byte, warn *warnings) (*headerFile, error) {
	h := new(headerFile)
	var lines []string
	for _, line := range text.Lines(raw) {
		line = strings.TrimSpace(line)
		if comment, ok := strings.CutPrefix(line, "#"); ok {
			h.Comments = append(h.Comments, strings.TrimSpace(comment))
		} else if line != "" {
			lines = append(lines, line)
		}
	}
	if len(lines) == 0 {
		return nil, errors.New("the header has no record line; copy the record again")
	}
	signals, segments, err := h.parseRecordLine(strings.Fields(lines[0]), warn)
	if err != nil {
		return nil, err
	}
	parse := h.parseSignalLine
	kind := "signal"
	declared := signals
	if segments > 0 {
		parse = h.parseSegmentLine
		kind = "segment"
		declared = segments
	}
	lines = lines[1:]
	if int64(len(lines)) < declared {
		return nil, fmt.Errorf("the header declares %d %ss and describes %d; it is cut short, so copy it again",
			declared, kind, len(lines))
	}
	for i, line := range lines[:declared] {
		if err := parse(line, warn); err != nil {
			return nil, fmt.Errorf("%s line %d: %w; correct the header", kind, i+1, err)
		}
	}
	return h, nil
}

func (h *headerFile) parseRecordLine(fields []string, warn *warnings) (signals, segments int64, err error) {
	const usage = `; the first line of a WFDB header reads "name signals rate length"`
	if len(fields) < 2 {
		return 0, 0, errors.New("the record line has no signal count" + usage)
	}
	h.name = fields[0]
	if m := segmentCountPattern.FindStringSubmatch(h.name); m != nil {
		h.name = m[1]
		segments, err = parseCount("segment count", m[2])
		if err != nil {
			return 0, 0, fmt.Errorf("%w%s", err, usage)
		}
	}
	signals, err = parseCount("signal count", fields[1])
	if err != nil {
		return 0, 0, fmt.Errorf("%w%s", err, usage)
	}
	if signals > base.MaxSignals {
		return 0, 0, fmt.Errorf("the header declares %d signals and the limit is %d; check the header",
			signals, base.MaxSignals)
	}
	h.FrameRateHz = defaultRateHz
	if len(fields) > 2 {
		rate, _, _ := strings.Cut(fields[2], "/")
		h.FrameRateHz, err = parseNumber(rate)
		if err != nil || h.FrameRateHz <= 0 || h.FrameRateHz > base.MaxSignalRateHz {
			return 0, 0, fmt.Errorf("sampling frequency %.20q is not a number above 0 and up to %d Hz%s",
				rate, base.MaxSignalRateHz, usage)
		}
	}
	if len(fields) > 3 {
		h.Frames, err = parseCount("length", fields[3])
		if err != nil {
			return 0, 0, fmt.Errorf("%w%s", err, usage)
		}
	}
	h.parseStart(fields[min(4, len(fields)):], warn)
	return signals, segments, nil
}

func (h *headerFile) parseSegmentLine(line string, _ *warnings) error {
	fields := strings.Fields(line)
	if len(fields) < 2 {
		return errors.New("it needs a name and a length")
	}
	frames, err := parseCount("length", fields[1])
	h.segments = append(h.segments, segmentLine{fields[0], frames})
	return err
}

// The fields of a signal line, in order.
const (
	fieldFile = iota
	fieldFormat
	fieldGain
	fieldResolution
	fieldZero
	fieldInitial
	fieldChecksum
	fieldBlockSize
	fieldDescription
)

func (h *headerFile) parseSignalLine(line string, warn *warnings) error {
	var fields []string
	for line != "" && len(fields) < fieldDescription {
		end := strings.IndexFunc(line, unicode.IsSpace)
		if end < 0 {
			end = len(line)
		}
		fields = append(fields, line[:end])
		line = strings.TrimSpace(line[end:])
	}
	if len(fields) <= fieldFormat {
		return errors.New("it needs a file name and a format")
	}
	s := Signal{Name: line, Unit: defaultUnit}
	where := storage{file: fields[fieldFile]}
	if err := parseFormat(fields[fieldFormat], &s, &where); err != nil {
		return err
	}
	if rateHz := h.FrameRateHz * float64(s.SamplesPerFrame); rateHz > base.MaxSignalRateHz {
		return fmt.Errorf("its rate is %g Hz and the limit is %d Hz", rateHz, base.MaxSignalRateHz)
	}
	var numbers [fieldDescription]int64
	for i := fieldResolution; i < len(fields); i++ {
		n, err := strconv.ParseInt(fields[i], 10, 64)
		if err != nil || (i != fieldChecksum && n != int64(int32(n))) {
			name := [...]string{"resolution", "zero", "initial value", "checksum", "block size"}[i-fieldResolution]
			return fmt.Errorf("%s %.20q is not a 32-bit whole number", name, fields[i])
		}
		numbers[i] = n
	}
	if len(fields) <= fieldInitial {
		numbers[fieldInitial] = numbers[fieldZero]
	}
	s.Baseline = int(numbers[fieldZero])
	where.initial = int32(numbers[fieldInitial])
	where.checksum = uint16(numbers[fieldChecksum])
	if len(fields) > fieldGain {
		if err := parseGain(fields[fieldGain], &s); err != nil {
			return err
		}
	}
	if s.Gain == 0 {
		s.Gain = defaultGain
		warn.addf("a signal has no gain; assuming %d steps per unit, so its amplitudes are not calibrated",
			defaultGain)
	}
	h.Signals = append(h.Signals, s)
	h.storage = append(h.storage, where)
	return nil
}

func parseFormat(field string, s *Signal, where *storage) error {
	m := formatPattern.FindStringSubmatch(field)
	if m == nil {
		return fmt.Errorf("format %.20q is not of the form 16, 16x2:3 or 16+24", field)
	}
	var parts [4]int64
	for i, name := range [...]string{"format", "samples per frame", "skew", "byte offset"} {
		if m[i+1] == "" {
			continue
		}
		var err error
		parts[i], err = parseCount(name, m[i+1])
		if err != nil {
			return err
		}
	}
	if _, known := codecs[int(parts[0])]; !known {
		return fmt.Errorf("format %d is not a WFDB storage format", parts[0])
	}
	if parts[1] > maxSamplesPerFrame {
		return fmt.Errorf("it has %d samples per frame and the limit is %d", parts[1], maxSamplesPerFrame)
	}
	s.Format = int(parts[0])
	s.SamplesPerFrame = max(1, int(parts[1]))
	where.skewSamples = parts[2]
	where.offset = parts[3]
	return nil
}

func parseGain(field string, s *Signal) error {
	// A gain outside this range would overflow the arithmetic on physical values.
	const smallest, largest = 1e-12, 1e15
	bad := fmt.Errorf("gain %.30q is not of the form 200, 200/mV or 200(1024)/mV", field)
	m := gainPattern.FindStringSubmatch(field)
	if m == nil {
		return bad
	}
	gain, err := parseNumber(m[1])
	if size := math.Abs(gain); err != nil || (size != 0 && size < smallest) || size > largest {
		return bad
	}
	s.Gain = gain
	if m[2] != "" {
		baseline, err := strconv.ParseInt(m[2], 10, 32)
		if err != nil {
			return bad
		}
		s.Baseline = int(baseline)
	}
	if m[3] != "" {
		s.Unit = m[3]
	}
	return nil
}

func parseCount(name, field string) (int64, error) {
	n, err := strconv.ParseInt(field, 10, 64)
	if err != nil || n < 0 || n > maxCount {
		return 0, fmt.Errorf("%s %.20q is not a whole number from 0 to %d", name, field, int64(maxCount))
	}
	return n, nil
}

func parseNumber(field string) (float64, error) {
	x, err := strconv.ParseFloat(field, 64)
	if err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		err = strconv.ErrRange
	}
	return x, err
}
