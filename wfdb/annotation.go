package wfdb

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/holter-ica/holter/internal/base/text"
)

// Annotation is one entry of an MIT-format annotation file.
type Annotation struct {
	// Tick is the time: a frame number, unless the file states another resolution.
	Tick int64
	// Code is the annotation's type, from 1 to 49.
	Code         int
	Subtype, Num int8
	Channel      uint8
	// Text is the auxiliary text, such as "(AFIB".
	Text string
}

// mnemonics has the standard symbol of each code at its index, and a space where there is none.
const mnemonics = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

// Symbol returns the standard one-character name of the annotation's type, or its code in brackets.
func (a Annotation) Symbol() string {
	if a.Code > 0 && a.Code < len(mnemonics) && mnemonics[a.Code] != ' ' {
		return mnemonics[a.Code : a.Code+1]
	}
	return "[" + strconv.Itoa(a.Code) + "]"
}

// IsBeat reports whether the annotation marks a heartbeat. Flutter waves do not count.
func (a Annotation) IsBeat() bool {
	symbol := a.Symbol()
	return len(symbol) == 1 && strings.Contains("NLRaVFJASEj/QB?enfr", symbol)
}

// Code returns the annotation type that a standard symbol such as "N" names.
func Code(symbol string) (code int, ok bool) {
	if len(symbol) != 1 || symbol == " " {
		return 0, false
	}
	code = strings.Index(mnemonics, symbol)
	return max(code, 0), code > 0
}

// A word of the file has a code in its top 6 bits and a value in the low 10.
const (
	valueBits = 10
	maxValue  = 1<<valueBits - 1

	codeNote    = 22
	maxCode     = 49
	codeSkip    = 59
	codeNum     = 60
	codeSubtype = 61
	codeChannel = 62
	codeText    = 63

	// maxTextBytes is the most that the WFDB library holds.
	maxTextBytes = 255

	resolutionNote       = "## time resolution: "
	definitionsStartNote = "## annotation type definitions"
	definitionsEndNote   = "## end of definitions"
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
		if r.err = r.advance(); r.err == nil && !r.isMetadata(r.current) {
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
		return errors.New("wfdb: the annotations are in the old AHA format; convert them to the MIT format with the WFDB tools")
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
			r.current.Tick += int64(int32(uint32(binary.LittleEndian.Uint16(step))<<16 | uint32(binary.LittleEndian.Uint16(step[2:]))))
		case code > codeSkip:
			if err := r.modify(code, value); err != nil {
				return err
			}
		case code > maxCode:
			return fmt.Errorf("wfdb: code %d at byte %d is undefined, so this is not an MIT annotation file", code, r.offset-2)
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

// AnnotationWriter writes an MIT-format annotation file.
type AnnotationWriter struct {
	out  *bufio.Writer
	last Annotation
}

// NewAnnotationWriter returns a writer to w. WFDB tools expect annotations in order of time.
func NewAnnotationWriter(w io.Writer) *AnnotationWriter {
	return &AnnotationWriter{out: bufio.NewWriter(w)}
}

// Write appends an annotation. Its text may have up to 255 bytes.
func (w *AnnotationWriter) Write(a Annotation) error {
	if a.Code < 1 || a.Code > maxCode {
		return fmt.Errorf("wfdb: annotation code %d is outside 1 to %d", a.Code, maxCode)
	}
	if len(a.Text) > maxTextBytes || !utf8.ValidString(a.Text) {
		return fmt.Errorf("wfdb: annotation text must be UTF-8 of at most %d bytes; it has %d", maxTextBytes, len(a.Text))
	}
	buffer := w.out.AvailableBuffer()
	step := a.Tick - w.last.Tick
	for step < 0 || step > maxValue {
		skip := int32(max(math.MinInt32, min(step, math.MaxInt32)))
		buffer = appendWord(buffer, codeSkip, 0)
		buffer = binary.LittleEndian.AppendUint16(buffer, uint16(skip>>16))
		buffer = binary.LittleEndian.AppendUint16(buffer, uint16(skip))
		step -= int64(skip)
	}
	buffer = appendWord(buffer, a.Code, int(step))
	if a.Subtype != 0 {
		buffer = appendWord(buffer, codeSubtype, int(a.Subtype))
	}
	if a.Channel != w.last.Channel {
		buffer = appendWord(buffer, codeChannel, int(a.Channel))
	}
	if a.Num != w.last.Num {
		buffer = appendWord(buffer, codeNum, int(a.Num))
	}
	if a.Text != "" {
		buffer = append(appendWord(buffer, codeText, len(a.Text)), a.Text...)
		buffer = append(buffer, make([]byte, len(a.Text)%2)...)
	}
	w.last = a
	_, err := w.out.Write(buffer)
	return err
}

// Close writes the end mark and flushes. It does not close the underlying writer.
func (w *AnnotationWriter) Close() error {
	if _, err := w.out.Write(appendWord(nil, 0, 0)); err != nil {
		return err
	}
	return w.out.Flush()
}

func appendWord(dst []byte, code, value int) []byte {
	return binary.LittleEndian.AppendUint16(dst, uint16(code<<valueBits|value&maxValue))
}
