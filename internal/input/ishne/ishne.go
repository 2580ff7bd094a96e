// Package ishne reads the ISHNE 1.0 Holter exchange format.
package ishne

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

const (
	// Magic begins a recording.
	Magic = "ISHNE1.0"
	// AnnotationMagic begins the companion file of beats, which holds no waveform.
	AnnotationMagic = "ANN  1.0"

	headerBytes = 522
	maxLeads    = 12
	sampleBytes = 2
	leadFault   = math.MinInt16
	// damaged ends the message about a header that cannot be right.
	damaged = "the header is damaged, so export the file again"
	// checkedFrom is the first byte that the CRC covers.
	checkedFrom = 10
)

// fixedHeader is the layout of the first 522 bytes.
type fixedHeader struct {
	Magic                           [8]byte
	CRC                             uint16
	VariableBytes, Samples          int32
	VariableOffset, SampleOffset    int32
	Version                         int16
	FirstName, LastName             [40]byte
	ID                              [20]byte
	Sex, Race                       int16
	BirthDate, RecordDate, FileDate [3]int16
	StartTime                       [3]int16
	Leads                           int16
	LeadCodes, Quality, StepsNV     [maxLeads]int16
	Pacemaker                       int16
	Recorder                        [40]byte
	RateHz                          int16
	_                               [248]byte
}

// leadNames is indexed by lead code. Codes 0 and 1 are an unknown and a generic bipolar lead.
var leadNames = []string{
	"", "", "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", "ES", "AS", "AI",
}

// Lead describes one channel. Its unit is mV, or empty where the file gives no resolution.
type Lead struct {
	Name, Unit string
	Step       float64
}

// Reader reads any part of any lead. It is not safe for concurrent use.
type Reader struct {
	Leads            []Lead
	RateHz           float64
	Samples          int64
	Start            time.Time
	HasDate, HasTime bool
	Patient          string
	Warnings         []string
	// DataOffset is where the samples begin in the file.
	DataOffset int64

	file        io.ReaderAt
	cache       []byte
	cacheSample int64
}

// NewReader reads the header of a file of the given size.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	if size < headerBytes {
		return nil, fmt.Errorf("the file is truncated: it has %d bytes and an ISHNE header needs %d; copy it again",
			size, headerBytes)
	}
	var h fixedHeader
	if err := binary.Read(io.NewSectionReader(file, 0, headerBytes), binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	switch {
	case string(h.Magic[:]) != Magic:
		return nil, fmt.Errorf("the file does not begin with %s; check that it is the right file", Magic)
	case h.Leads < 1 || h.Leads > maxLeads:
		return nil, fmt.Errorf("the number of leads is %d and must be 1 to %d; %s", h.Leads, maxLeads, damaged)
	case h.RateHz <= 0:
		return nil, fmt.Errorf("the sampling rate is %d Hz; %s", h.RateHz, damaged)
	case h.SampleOffset < headerBytes || int64(h.SampleOffset) > size:
		return nil, fmt.Errorf("the sample offset is %d in a file of %d bytes; %s", h.SampleOffset, size, damaged)
	}
	r := &Reader{file: file, DataOffset: int64(h.SampleOffset), RateHz: float64(h.RateHz)}
	if err := r.checkCRC(h); err != nil {
		return nil, err
	}
	if err := r.fitLength(h, size); err != nil {
		return nil, err
	}
	r.describeLeads(h)
	r.parseStart(h)
	patient := field(h.ID[:]) + " " + field(h.FirstName[:]) + " " + field(h.LastName[:])
	r.Patient = strings.Join(strings.Fields(patient), " ")
	return r, nil
}

func (r *Reader) warn(format string, values ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, values...))
}

func field(raw []byte) string {
	raw, _, _ = bytes.Cut(raw, []byte{0})
	decoded, _ := text.Field(raw)
	return decoded
}

func (r *Reader) checkCRC(h fixedHeader) error {
	const maxVariableBytes = 16 << 20 // the block holds free text; a larger one is not worth summing
	consistent := int64(h.SampleOffset) == headerBytes+int64(h.VariableBytes)
	covered := headerBytes + max(0, min(int64(h.VariableBytes), maxVariableBytes)) - checkedFrom
	sum, err := CRC(io.NewSectionReader(r.file, checkedFrom, covered))
	switch {
	case err != nil || sum == h.CRC:
		return err
	case !consistent:
		return fmt.Errorf("the CRC is wrong, and the sample offset %d does not follow a variable block of %d "+
			"bytes; %s",
			h.SampleOffset, h.VariableBytes, damaged)
	}
	r.warn("the header's CRC %#04x is wrong; its layout is consistent, so it is read as it stands", int64(h.CRC))
	return nil
}

// CRC returns the CRC-16/CCITT-FALSE of everything in r.
func CRC(r io.Reader) (uint16, error) {
	const polynomial = 0x1021
	sum := uint16(0xFFFF)
	in := bufio.NewReader(r)
	for {
		b, err := in.ReadByte()
		if err == io.EOF {
			return sum, nil
		} else if err != nil {
			return 0, err
		}
		sum ^= uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ sum>>15*polynomial
		}
	}
}

// fitLength accepts a count per lead or of all leads together, since writers disagree.
func (r *Reader) fitLength(h fixedHeader, size int64) error {
	leads := int64(h.Leads)
	declared := int64(h.Samples)
	r.Samples = (size - r.DataOffset) / (sampleBytes * leads)
	if r.Samples == 0 {
		return fmt.Errorf("the file is truncated: it has %d bytes and no samples; copy it again", size)
	}
	if days := float64(r.Samples) / r.RateHz / 86400; days > base.MaxDays {
		return fmt.Errorf("the recording lasts %.4g days and the limit is %d; "+
			"check the header's rate, or split the recording", days, base.MaxDays)
	}
	if declared != r.Samples && declared != r.Samples*leads {
		r.warn("the header declares %d samples and the file holds %d per lead, as if truncated or extended; "+
			"using the file's size", declared, r.Samples)
	}
	return nil
}

func (r *Reader) describeLeads(h fixedHeader) {
	const nanovoltsPerMV = 1e6
	for i := range int64(h.Leads) {
		lead := Lead{Name: fmt.Sprintf("ECG%d", i+1), Unit: "mV", Step: float64(h.StepsNV[i]) / nanovoltsPerMV}
		if code := int(h.LeadCodes[i]); code < 0 || code >= len(leadNames) {
			r.warn("lead %d has an unknown code and is left unnamed", i+1)
		} else if leadNames[code] != "" {
			lead.Name = leadNames[code]
		}
		if lead.Step <= 0 {
			r.warn("lead %d has no resolution; it is read as stored, with no unit", i+1)
			lead.Unit, lead.Step = "", 1
		}
		r.Leads = append(r.Leads, lead)
	}
}

func (r *Reader) parseStart(h fixedHeader) {
	r.Start = time.Unix(0, 0).UTC()
	hour := int(h.StartTime[0])
	minute := int(h.StartTime[1])
	second := int(h.StartTime[2])
	day := int(h.RecordDate[0])
	month := time.Month(h.RecordDate[1])
	year := int(h.RecordDate[2])
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	exists := date.Day() == day && date.Month() == month
	if exists && year >= 1000 && year <= 9999 {
		r.Start, r.HasDate = date, true
	}
	if min(hour, minute, second) < 0 || hour > 23 || max(minute, second) > 59 {
		if r.HasDate {
			r.Warnings = append(r.Warnings, "the header has a date and no time of day; the clock counts from midnight")
		}
		return
	}
	sinceMidnight := time.Duration(hour*3600+minute*60+second) * time.Second
	r.Start = r.Start.Add(sinceMidnight)
	r.HasTime = r.HasDate || sinceMidnight > 0
}

// ReadSignal fills dst with physical values from sample start on, NaN where the lead had a fault.
// It returns io.EOF if the recording ends before dst is full. It panics if lead is no index of
// Leads, or if start is negative.
func (r *Reader) ReadSignal(dst []float64, lead int, start int64) (int, error) {
	if lead < 0 || lead >= len(r.Leads) {
		panic("ishne: no such lead")
	}
	if start < 0 {
		panic("ishne: negative start")
	}
	n := int(max(0, min(int64(len(dst)), r.Samples-start)))
	frameBytes := sampleBytes * len(r.Leads)
	if start != r.cacheSample || len(r.cache) != n*frameBytes {
		r.cache = slices.Grow(r.cache[:0], n*frameBytes)[:n*frameBytes]
		r.cacheSample = start
		got, err := r.file.ReadAt(r.cache, r.DataOffset+start*int64(frameBytes))
		if got < len(r.cache) {
			r.cache = r.cache[:0]
			return 0, fmt.Errorf("the samples cannot be read (%v); copy the file again", err)
		}
	}
	for i := range dst[:n] {
		stored := int16(binary.LittleEndian.Uint16(r.cache[i*frameBytes+lead*sampleBytes:]))
		if stored == leadFault {
			dst[i] = math.NaN()
		} else {
			dst[i] = float64(stored) * r.Leads[lead].Step
		}
	}
	if n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}
