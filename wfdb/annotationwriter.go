package wfdb

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"unicode/utf8"
)

// AnnotationWriter writes an MIT-format annotation file.
type AnnotationWriter struct {
	out  *bufio.Writer
	last Annotation
}

// NewAnnotationWriter returns a writer to w. WFDB tools expect annotations in order of time.
func NewAnnotationWriter(w io.Writer) *AnnotationWriter {
	return &AnnotationWriter{out: bufio.NewWriter(w)}
}

// Write appends an annotation. It returns an error, and writes nothing, unless the code is from 1 to
// 49 and the text is UTF-8 of at most 255 bytes.
func (w *AnnotationWriter) Write(a Annotation) error {
	if a.Code < 1 || a.Code > maxCode {
		return fmt.Errorf("wfdb: annotation code %d is outside 1 to %d", a.Code, maxCode)
	}
	if len(a.Text) > maxTextBytes || !utf8.ValidString(a.Text) {
		return fmt.Errorf("wfdb: annotation text must be UTF-8 of at most %d bytes; it has %d",
			maxTextBytes, len(a.Text))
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
