package wfdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mewkiz/flac"
)

// decoder yields the stored values of one signal file, frame after frame.
type decoder interface {
	// decode fills dst with whole frames, starting at the given one.
	decode(dst []int32, frame int64) error
}

// packedDecoder reads the formats in which any sample can be found by arithmetic.
type packedDecoder struct {
	file         io.ReaderAt
	format       int
	offset       int64
	frameSamples int64
	bytes        []byte
	values       []int32
}

func (d *packedDecoder) decode(dst []int32, frame int64) error {
	c := codecs[d.format]
	first := frame * d.frameSamples
	skip := first % c.groupSamples
	groups := (skip + int64(len(dst)) + c.groupSamples - 1) / c.groupSamples
	d.bytes = resize(d.bytes, int(groups*c.groupBytes))
	n, err := d.file.ReadAt(d.bytes, d.offset+first/c.groupSamples*c.groupBytes)
	if err != nil && err != io.EOF {
		return err
	}
	if samplesIn(d.format, int64(n)) < skip+int64(len(dst)) {
		return errors.New("the file became shorter while it was being read")
	}
	if c.groupSamples == 1 {
		c.unpack(dst, d.bytes)
		return nil
	}
	clear(d.bytes[n:])
	d.values = resize(d.values, int(groups*c.groupSamples))
	c.unpack(d.values, d.bytes)
	copy(dst, d.values[skip:])
	return nil
}

// forwardSource is a format that can only be decoded from its start.
type forwardSource interface {
	rewind() error
	// next appends at least one frame to dst.
	next(dst []int32) ([]int32, error)
}

// historyFrames is how far a reader may step back, as resamplers do, without a new start.
const historyFrames = 4096

// forwardDecoder gives random access to a forwardSource. Reading in order takes linear time.
type forwardDecoder struct {
	source       forwardSource
	frameSamples int64
	started      bool
	first        int64 // the sample that held begins with
	held         []int32
}

func (d *forwardDecoder) decode(dst []int32, frame int64) error {
	from := frame * d.frameSamples
	if !d.started || from < d.first {
		if err := d.source.rewind(); err != nil {
			return err
		}
		d.started = true
		d.first = 0
		d.held = d.held[:0]
	}
	for d.first+int64(len(d.held)) < from+int64(len(dst)) {
		if stale := min(from-historyFrames*d.frameSamples-d.first, int64(len(d.held))); stale > 0 {
			d.first += stale
			d.held = slices.Delete(d.held, 0, int(stale))
		}
		var err error
		d.held, err = d.source.next(d.held)
		if err != nil {
			d.started = false
			return err
		}
	}
	copy(dst, d.held[from-d.first:])
	return nil
}

// differenceSource sums the steps of format 8.
type differenceSource struct {
	steps    *packedDecoder
	frames   int64
	initial  []int32 // per signal
	signalAt []int   // per position in a frame
	frame    int64
	level    []int32
}

func (s *differenceSource) rewind() error {
	s.frame = 0
	s.level = slices.Clone(s.initial)
	return nil
}

func (s *differenceSource) next(dst []int32) ([]int32, error) {
	const samplesPerStep = 1 << 16
	frames := min(s.frames-s.frame, max(1, samplesPerStep/int64(len(s.signalAt))))
	if frames <= 0 {
		return dst, io.ErrUnexpectedEOF
	}
	start := len(dst)
	dst = append(dst, make([]int32, int(frames)*len(s.signalAt))...)
	if err := s.steps.decode(dst[start:], s.frame); err != nil {
		return dst, err
	}
	for i, step := range dst[start:] {
		signal := s.signalAt[i%len(s.signalAt)]
		s.level[signal] += step
		dst[start+i] = s.level[signal]
	}
	s.frame += frames
	return dst, nil
}

// flacSource reads formats 508, 516 and 524: one FLAC channel per signal.
type flacSource struct {
	file                      io.ReaderAt
	signals, perFrame, offset int
	stream                    *flac.Stream
	skip                      int
	pending                   [][]int32 // per channel, samples that do not yet fill a frame
}

func (s *flacSource) rewind() (err error) {
	defer recoverFLAC(&err)
	s.stream, err = flac.New(bufio.NewReader(io.NewSectionReader(s.file, 0, math.MaxInt64)))
	if err != nil {
		return fmt.Errorf("it is not a FLAC stream (%w)", err)
	}
	if channels := int(s.stream.Info.NChannels); channels != s.signals {
		return fmt.Errorf("its FLAC stream has %d channels for %d signals", channels, s.signals)
	}
	s.skip = s.offset
	s.pending = make([][]int32, s.signals)
	return nil
}

func (s *flacSource) next(dst []int32) (_ []int32, err error) {
	defer recoverFLAC(&err)
	for len(s.pending[0]) < s.perFrame {
		block, err := s.stream.ParseNext()
		if err != nil {
			return dst, fmt.Errorf("its FLAC stream is damaged or cut short (%w)", err)
		}
		if len(block.Subframes) != s.signals {
			return dst, errors.New("its FLAC stream changes its number of channels")
		}
		skipped := min(s.skip, len(block.Subframes[0].Samples))
		s.skip -= skipped
		for channel, subframe := range block.Subframes {
			s.pending[channel] = append(s.pending[channel], subframe.Samples[skipped:]...)
		}
	}
	whole := len(s.pending[0]) / s.perFrame * s.perFrame
	for at := 0; at < whole; at += s.perFrame {
		for _, samples := range s.pending {
			dst = append(dst, samples[at:at+s.perFrame]...)
		}
	}
	for channel, samples := range s.pending {
		s.pending[channel] = slices.Delete(samples, 0, whole)
	}
	return dst, nil
}

// countFrames decodes the stream to its end or to its first fault. The count in a FLAC header is
// optional, and wrong in a file that was cut.
func (s *flacSource) countFrames(atMost int64) (int64, error) {
	if err := s.rewind(); err != nil {
		return 0, err
	}
	var frames int64
	var values []int32
	for frames < atMost {
		var err error
		values, err = s.next(values[:0])
		if err != nil {
			break
		}
		frames += int64(len(values) / (s.signals * s.perFrame))
	}
	return frames, nil
}

// recoverFLAC turns the FLAC library's panics on malformed streams into errors.
func recoverFLAC(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("its FLAC stream is damaged (%v)", cause)
	}
}

func resize[T byte | int32](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
