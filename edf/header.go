package edf

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

// slot is where a signal's bytes lie within a data record.
type slot struct{ offset, bytes int64 }

// headerParser reads fields and keeps the first error, so that parsing reads as a list.
type headerParser struct {
	raw  []byte
	warn func(string)
	err  error
}

func (p *headerParser) text(offset, size int) string {
	field := bytes.TrimSpace(bytes.ReplaceAll(p.raw[offset:offset+size], []byte{0}, []byte{' '}))
	decoded, guessed := text.Field(field)
	if guessed {
		p.warn("the header holds text that is not ASCII; reading it as Latin-1")
	} else if decoded != text.ASCII(decoded) {
		p.warn("the header holds text that is not ASCII; reading it as UTF-8")
	}
	return decoded
}

func (p *headerParser) number(name string, offset, size int) float64 {
	field := p.text(offset, size)
	if strings.Contains(field, ",") {
		p.warn("the header has a comma in a number; reading it as a decimal point")
	}
	value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	const largest = 1e30 // keeps products of fields finite
	if err != nil || !(math.Abs(value) <= largest) {
		p.fail(offset, name, "%q is not a number; the header is damaged, so export the file again", field)
		return 0
	}
	return value
}

func (p *headerParser) whole(name string, offset, size int, lowest, highest int64) int64 {
	value := p.number(name, offset, size)
	if value != math.Trunc(value) || value < float64(lowest) || value > float64(highest) {
		p.fail(offset, name, "%g is not a whole number from %d to %d; the header is damaged, so export the file again",
			value, lowest, highest)
		return lowest
	}
	return int64(value)
}

func (p *headerParser) fail(offset int, name, reason string, values ...any) {
	if p.err == nil {
		p.err = formatErrorf(int64(offset), name, reason, values...)
	}
}

// maxFieldValue is the largest whole number that 8 characters hold.
const maxFieldValue = 99_999_999

// HasHeaderLayout reports whether a file's first 256 bytes give a header size that fits their number of
// signals, as those of EDF and BDF do. It tells such a file whose version field is wrong.
func HasHeaderLayout(head []byte) bool {
	if len(head) < blockBytes {
		return false
	}
	whole := func(offset, size int) int {
		number, _ := strconv.Atoi(strings.Trim(string(head[offset:offset+size]), " \x00"))
		return number
	}
	signals := whole(offsetSignalCount, 4)
	return signals > 0 && whole(offsetHeaderBytes, numberBytes) == blockBytes*(signals+1)
}

func (r *Reader) readHeader(size int64) error {
	p := &headerParser{warn: r.warn}
	if err := r.readHeaderBytes(p, blockBytes, size); err != nil {
		return err
	}
	h := &r.header
	h.BDF = string(p.raw[:len(bdfMagic)]) == bdfMagic
	if !h.BDF && strings.Trim(string(p.raw[:len(edfMagic)]), " \x00") != "0" {
		if !HasHeaderLayout(p.raw) {
			return &FormatError{
				0, "version", "the file does not begin as EDF or BDF does; check that it is the right file",
			}
		}
		reserved := p.text(offsetReserved, reservedBytes)
		h.BDF = strings.HasPrefix(reserved, "BDF") || strings.HasPrefix(reserved, "24BIT")
		r.warnf("the header's version field is not the standard's; reading the file as %s, whose layout it has",
			h.family())
	}
	count := int(p.whole("number of signals", offsetSignalCount, 4, 1, base.MaxSignals))
	if p.err != nil {
		return p.err
	}
	r.dataOffset = int64(blockBytes * (count + 1))
	if err := r.readHeaderBytes(p, r.dataOffset, size); err != nil {
		return err
	}
	h.Patient = p.text(offsetPatient, identityBytes)
	h.Recording = p.text(offsetRecording, identityBytes)
	h.parseStart(p.text(offsetDate, numberBytes), p.text(offsetTime, numberBytes), r.warn)
	dialect := strings.ToUpper(p.text(offsetReserved, reservedBytes))
	h.Plus = strings.HasPrefix(dialect, "EDF+") || strings.HasPrefix(dialect, "BDF+")
	h.Discontinuous = h.Plus && strings.HasPrefix(dialect[len("EDF+"):], "D")
	if h.Plus && !strings.HasPrefix(strings.ToLower(h.Recording), "startdate") {
		r.warnf("the recording field lacks the Startdate that %s+ asks for; "+
			"taking the date from the header's two-digit year", h.family())
	}
	seconds := p.number("record duration", offsetRecordDuration, numberBytes)
	if seconds < 0 || seconds > base.MaxSeconds {
		p.fail(offsetRecordDuration, "record duration", "%g s is outside 0 s to %d days; export the file again",
			seconds, base.MaxDays)
		seconds = 0
	}
	h.RecordDuration = time.Duration(math.Round(seconds * float64(time.Second)))
	for i := range count {
		r.parseSignal(p, i, count)
	}
	h.Records = p.whole("number of records", offsetRecords, numberBytes, -1, maxFieldValue)
	if p.err != nil {
		return p.err
	}
	return r.fitLength(p.text(offsetHeaderBytes, numberBytes), size)
}

func (r *Reader) readHeaderBytes(p *headerParser, want, size int64) error {
	if size < want {
		return formatErrorf(size, "header",
			"the file is truncated: it has %d bytes and its header needs %d; copy it again", size, want)
	}
	p.raw = make([]byte, want)
	_, err := io.ReadFull(io.NewSectionReader(r.file, 0, want), p.raw)
	return err
}

func (r *Reader) parseSignal(p *headerParser, index, count int) {
	var offsets [signalFields]int
	start := blockBytes
	for field, size := range signalFieldBytes {
		offsets[field] = start + index*size
		start += count * size
	}
	textOf := func(field signalField) string { return p.text(offsets[field], signalFieldBytes[field]) }
	wholeOf := func(field signalField, name string, lowest int64) int {
		return int(p.whole(name, offsets[field], numberBytes, lowest, maxFieldValue))
	}
	name := func(field string) string { return fmt.Sprintf("%s of signal %d", field, index+1) }

	h := &r.header
	s := Signal{
		Label:        textOf(fieldLabel),
		Transducer:   textOf(fieldTransducer),
		Unit:         textOf(fieldUnit),
		Prefiltering: textOf(fieldPrefiltering),
	}
	samplesName := name("samples per record")
	s.SamplesPerRecord = wholeOf(fieldSamples, samplesName, 0)
	place := slot{r.recordBytes, int64(s.SamplesPerRecord) * int64(h.sampleBytes())}
	r.recordBytes += place.bytes
	if strings.EqualFold(s.Label, "EDF Annotations") || strings.EqualFold(s.Label, "BDF Annotations") {
		if place.bytes > maxAnnotationBytes {
			p.fail(offsets[fieldSamples], samplesName,
				"%d bytes of annotations per record is above the limit of %d; export the file again",
				place.bytes, maxAnnotationBytes)
		} else if place.bytes > 0 {
			r.annotationSlots = append(r.annotationSlots, place)
		}
		return
	}
	s.PhysicalMin = p.number(name("physical minimum"), offsets[fieldPhysicalMin], numberBytes)
	s.PhysicalMax = p.number(name("physical maximum"), offsets[fieldPhysicalMax], numberBytes)
	s.DigitalMin = wholeOf(fieldDigitalMin, name("digital minimum"), -maxFieldValue)
	s.DigitalMax = wholeOf(fieldDigitalMax, name("digital maximum"), -maxFieldValue)
	if s.DigitalMin == s.DigitalMax || s.PhysicalMin == s.PhysicalMax {
		r.warnf("signal %q has an empty range; it is read as stored, with no unit", s.Label)
		s.DigitalMin, s.DigitalMax = h.storedRange()
		s.PhysicalMin = float64(s.DigitalMin)
		s.PhysicalMax = float64(s.DigitalMax)
		s.Unit = ""
	}
	h.Signals = append(h.Signals, s)
	r.slots = append(r.slots, place)
	if rateHz := h.RateHz(len(h.Signals) - 1); rateHz > base.MaxSignalRateHz {
		p.fail(offsets[fieldSamples], samplesName,
			"it makes a rate of %g Hz and the limit is %d Hz; export the file again", rateHz, base.MaxSignalRateHz)
	}
}

// fitLength settles the number of records where the header and the file's size disagree.
func (r *Reader) fitLength(declaredHeaderBytes string, size int64) error {
	h := &r.header
	data := size - r.dataOffset
	if r.recordBytes == 0 {
		return formatErrorf(blockBytes, "samples per record",
			"every signal has 0 samples, so the file holds nothing; export it again")
	}
	if declared, _ := strconv.ParseInt(declaredHeaderBytes, 10, 64); declared != r.dataOffset {
		if data%r.recordBytes != 0 {
			return formatErrorf(offsetHeaderBytes, "header size",
				"%q disagrees with the %d bytes that the signals need, and the file's size does not settle it; "+
					"export the file again", declaredHeaderBytes, r.dataOffset)
		}
		r.warnf("the header gives its size as %q; using %d bytes, which the file's size confirms",
			declaredHeaderBytes, r.dataOffset)
	}
	present := data / r.recordBytes
	if err := checkDuration(float64(h.Records) * h.RecordDuration.Seconds()); err != nil {
		return err
	}
	switch {
	case present == 0:
		return formatErrorf(r.dataOffset, "data",
			"the file is truncated: it has %d bytes of data and one record needs %d; copy it again",
			data, r.recordBytes)
	case h.Records <= 0:
		r.warnf("the header gives %d as the number of records, as in a recording that was never closed; "+
			"reading the %d in the file", h.Records, present)
		h.Records = present
	case present < h.Records:
		r.warnf("the file is truncated: it holds %d of the %d records that the header declares", present, h.Records)
		h.Records = present
	case present > h.Records:
		r.warnf("the file holds %d records; reading the %d that the header declares", present, h.Records)
	}
	return checkDuration(float64(h.Records) * h.RecordDuration.Seconds())
}

func checkDuration(seconds float64) error {
	if seconds > base.MaxSeconds {
		return formatErrorf(offsetRecords, "length",
			"the recording lasts %.4g days and the limit is %d; check the header, or split the recording",
			seconds/86400, base.MaxDays)
	}
	return nil
}
