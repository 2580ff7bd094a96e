package wfdb

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// maxFrameSamples bounds the memory of a single frame.
const maxFrameSamples = 1 << 20

// signalFile is one file of interleaved signals. It keeps the frames that it decoded last, so
// that reading each signal in turn costs one pass.
type signalFile struct {
	path    string
	signals []Signal
	storage []storage
	// firstInFrame is each signal's position within a frame of frameSamples.
	firstInFrame []int
	frameSamples int
	frames       int64

	file    *os.File
	decoder decoder
	cached  Span
	values  []int32

	summedFrames int64
	sums         []uint16
}

func (f *signalFile) add(s Signal, where storage) error {
	if len(f.signals) > 0 {
		first := f.signals[0]
		if s.Format != first.Format || (isFLAC(s.Format) && s.SamplesPerFrame != first.SamplesPerFrame) {
			return fmt.Errorf("the signals in %q differ in format; correct the header", where.file)
		}
	}
	f.signals = append(f.signals, s)
	f.storage = append(f.storage, where)
	f.firstInFrame = append(f.firstInFrame, f.frameSamples)
	f.sums = append(f.sums, 0)
	f.frameSamples += s.SamplesPerFrame
	if f.frameSamples > maxFrameSamples {
		return fmt.Errorf("a frame of %q has over %d samples; check the header", where.file, maxFrameSamples)
	}
	return nil
}

// measure sets the number of whole frames that the file holds, looking no further than atMost
// where counting means decoding.
func (f *signalFile) measure(size, atMost int64) error {
	format := f.signals[0].Format
	if !isFLAC(format) {
		f.frames = samplesIn(format, max(0, size-f.storage[0].offset)) / int64(f.frameSamples)
		return nil
	}
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	f.frames, err = f.flacSource(file).countFrames(atMost)
	if err != nil {
		return &FormatError{f.path, err.Error() + "; copy the file again"}
	}
	return nil
}

func (f *signalFile) flacSource(file *os.File) *flacSource {
	return &flacSource{
		file:     file,
		signals:  len(f.signals),
		perFrame: f.signals[0].SamplesPerFrame,
		offset:   int(f.storage[0].offset),
	}
}

func (f *signalFile) open() (err error) {
	f.file, err = os.Open(f.path)
	if err != nil {
		return err
	}
	format := f.signals[0].Format
	frameSamples := int64(f.frameSamples)
	packed := &packedDecoder{file: f.file, format: format, offset: f.storage[0].offset, frameSamples: frameSamples}
	switch {
	case isFLAC(format):
		f.decoder = &forwardDecoder{source: f.flacSource(f.file), frameSamples: frameSamples}
	case format == formatDifference:
		source := &differenceSource{steps: packed, frames: f.frames}
		for i, s := range f.signals {
			source.initial = append(source.initial, f.storage[i].initial)
			for range s.SamplesPerFrame {
				source.signalAt = append(source.signalAt, i)
			}
		}
		f.decoder = &forwardDecoder{source: source, frameSamples: frameSamples}
	default:
		f.decoder = packed
	}
	return nil
}

func (f *signalFile) close() error {
	if f.file == nil {
		return nil
	}
	file := f.file
	f.file = nil
	f.decoder = nil
	f.values = nil
	f.cached = Span{}
	return file.Close()
}

// maxCachedSamples bounds memory when a file holds many signals and few are asked for.
const maxCachedSamples = 1 << 21

// read fills dst with the physical values of one of the file's signals.
func (f *signalFile) read(dst []float64, signal int, start int64, warn *warnings) error {
	s := f.signals[signal]
	perFrame := int64(s.SamplesPerFrame)
	start += (f.storage[signal].skewSamples + perFrame/2) / perFrame * perFrame
	stored := max(0, min(int64(len(dst)), f.frames*perFrame-start))
	fillInvalid(dst[stored:])
	invalid := invalidCode(s.Format)
	baseline := float64(s.Baseline)
	for dst = dst[:stored]; len(dst) > 0; {
		frames := Span{start / perFrame, (start + int64(len(dst)) + perFrame - 1) / perFrame}
		frames.End = min(frames.End, frames.Start+int64(maxCachedSamples/f.frameSamples))
		if err := f.load(frames, warn); err != nil {
			return err
		}
		n := min(int64(len(dst)), frames.End*perFrame-start)
		at := int(frames.Start-f.cached.Start)*f.frameSamples + f.firstInFrame[signal]
		if perFrame == 1 {
			toPhysical(dst[:n], f.values[at:], f.frameSamples, invalid, baseline, s.Gain)
		} else {
			for done, inFrame := int64(0), start%perFrame; done < n; at += f.frameSamples {
				run := dst[done:min(n, done+perFrame-inFrame)]
				toPhysical(run, f.values[at+int(inFrame):], 1, invalid, baseline, s.Gain)
				done += int64(len(run))
				inFrame = 0
			}
		}
		dst = dst[n:]
		start += n
	}
	return nil
}

func (f *signalFile) load(frames Span, warn *warnings) error {
	if frames.Start >= f.cached.Start && frames.End <= f.cached.End {
		return nil
	}
	if f.file == nil {
		if err := f.open(); err != nil {
			return err
		}
	}
	f.cached = Span{}
	f.values = resize(f.values, int(frames.End-frames.Start)*f.frameSamples)
	if err := f.decoder.decode(f.values, frames.Start); err != nil {
		if _, ok := errors.AsType[*os.PathError](err); ok {
			return err
		}
		return &FormatError{f.path, err.Error() + "; copy the file again"}
	}
	f.cached = frames
	f.updateChecksums(warn)
	return nil
}

// updateChecksums verifies the file as a side effect of reading it from start to end.
func (f *signalFile) updateChecksums(warn *warnings) {
	if f.summedFrames < f.cached.Start || f.summedFrames >= f.cached.End {
		return
	}
	fresh := f.values[int(f.summedFrames-f.cached.Start)*f.frameSamples:]
	f.summedFrames = f.cached.End
	for i, s := range f.signals {
		if f.storage[i].checksum == 0 { // a common placeholder
			continue
		}
		var sum int32
		for inFrame := range s.SamplesPerFrame {
			for at := f.firstInFrame[i] + inFrame; at < len(fresh); at += f.frameSamples {
				sum += fresh[at]
			}
		}
		f.sums[i] += uint16(sum)
		if f.summedFrames == f.frames && f.sums[i] != f.storage[i].checksum {
			warn.addf("%s does not match the header's checksum; it was edited or damaged", filepath.Base(f.path))
		}
	}
}

func fillInvalid(dst []float64) {
	for i := range dst {
		dst[i] = math.NaN()
	}
}

// toPhysical converts the stored values that lie a stride apart.
func toPhysical(dst []float64, stored []int32, stride int, invalid int32, baseline, gain float64) {
	for i := range dst {
		value := stored[i*stride]
		dst[i] = (float64(value) - baseline) / gain
		if value == invalid {
			dst[i] = math.NaN()
		}
	}
}
