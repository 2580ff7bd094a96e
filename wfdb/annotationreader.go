package wfdb

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/holter-ica/holter/internal/base/text"
)

// AnnotationReader reads an MIT-format annotation file from start to end.
type AnnotationReader struct {
	in            *bufio.Reader
	offset        int64
	current       Annotation // time, Num and Channel carry over
	ticksPerS     float64
	inDefinitions bool
	err           error
	warn          warnings
}

// NewAnnotationReader returns a reader of the annotations in r.
func NewAnnotationReader(r io.Reader) *AnnotationReader {
	return &AnnotationReader{in: bufio.NewReader(r)}
}

// TicksPerSecond returns the time resolution that the file states, or 0 if a tick is a frame.
// It is known after the first call of Next.
func (r *AnnotationReader) TicksPerSecond() float64 { return r.ticksPerS }

// Warnings lists the repairs made so far.
func (r *AnnotationReader) Warnings() []string { return r.warn.list }

// Next returns the next annotation, or io.EOF after the last. A file that is cut short ends with
// its last whole annotation, and a warning.
func (r *AnnotationReader) Next() (Annotation, error) {
	for r.err == nil {
		r.err = r.advance()
		if r.err == nil && !r.isMetadata(r.current) {
			return r.current, nil
		}
	}
	if r.err == io.ErrUnexpectedEOF {
		r.warn.add("the annotation file is cut short; keeping the annotations that are whole")
		r.err = io.EOF
	}
	return Annotation{}, r.err
}

func (r *AnnotationReader) isMetadata(a Annotation) bool {
	if a.Code != codeNote || a.Tick != 0 || a.Subtype != 0 {
		return false
	}
	if value, ok := strings.CutPrefix(a.Text, resolutionNote); ok {
		if ticksPerS, err := parseNumber(strings.TrimSpace(value)); err == nil && ticksPerS > 0 {
			r.ticksPerS = ticksPerS
		}
		return true
	}
	inside := r.inDefinitions || a.Text == definitionsStartNote
	r.inDefinitions = inside && a.Text != definitionsEndNote
	return inside
}

// advance reads up to the next annotation, and the modifiers that follow it.
func (r *AnnotationReader) advance() error {
	if r.offset == 0 && r.looksLikeAHA() {
		return errors.New("wfdb: the annotations are in the old AHA format; " +
			"convert them to the MIT format with the WFDB tools")
	}
	for {
		word, err := r.take(2)
		if err != nil {
			return err
		}
		code, value := splitWord(word)
		switch {
		case code == 0 && value == 0:
			return io.EOF
		case code == codeSkip:
			step, err := r.take(4)
			if err != nil {
				return err
			}
			// The step is in PDP-11 order: its high word comes first.
			high := uint32(binary.LittleEndian.Uint16(step))
			low := uint32(binary.LittleEndian.Uint16(step[2:]))
			r.current.Tick += int64(int32(high<<16 | low))
		case code > codeSkip:
			if err := r.modify(code, value); err != nil {
				return err
			}
		case code > maxCode:
			return fmt.Errorf("wfdb: code %d at byte %d is undefined, so this is not an MIT annotation file",
				code, r.offset-2)
		default:
			r.current.Tick += int64(value)
			if code != 0 {
				r.current.Code = code
				r.current.Subtype = 0
				r.current.Text = ""
				return r.readModifiers()
			}
		}
	}
}

// looksLikeAHA tests for a zero byte and an AHA letter, repeated 16 bytes on. Few MIT files begin
// with such a word, and fewer still follow it with a time of 0 in its upper half.
func (r *AnnotationReader) looksLikeAHA() bool {
	const entryBytes, letters = 16, "NVFEPQOR[]U"
	head, _ := r.in.Peek(entryBytes + 2)
	return len(head) == entryBytes+2 && head[2] == 0 && head[3] == 0 &&
		head[0] == 0 && strings.IndexByte(letters, head[1]) >= 0 &&
		head[entryBytes] == 0 && strings.IndexByte(letters, head[entryBytes+1]) >= 0
}

func (r *AnnotationReader) readModifiers() error {
	for {
		word, err := r.in.Peek(2)
		if err != nil {
			return nil // the next call reports it
		}
		code, value := splitWord(word)
		if code <= codeSkip {
			return nil
		}
		if _, err := r.take(2); err != nil {
			return err
		}
		if err := r.modify(code, value); err != nil {
			return err
		}
	}
}

func (r *AnnotationReader) modify(code, value int) error {
	switch code {
	case codeNum:
		r.current.Num = int8(value)
	case codeSubtype:
		r.current.Subtype = int8(value)
	case codeChannel:
		r.current.Channel = uint8(value)
	case codeText:
		padded, err := r.take(value + value%2)
		if err != nil {
			return err
		}
		decoded, guessed := text.Field(padded[:value])
		if guessed {
			r.warn.add("annotation text is not UTF-8; reading it as Latin-1")
		}
		r.current.Text = strings.TrimRight(decoded, "\x00\r\n")
	}
	return nil
}

// take returns the next n bytes. They are valid until the next read.
func (r *AnnotationReader) take(n int) ([]byte, error) {
	bytes, err := r.in.Peek(n)
	if err == io.EOF {
		return nil, io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	r.offset += int64(n)
	_, err = r.in.Discard(n)
	return bytes, err
}

func splitWord(word []byte) (code, value int) {
	w := int(binary.LittleEndian.Uint16(word))
	return w >> valueBits, w & maxValue
}
