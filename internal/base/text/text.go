// Package text turns the bytes that devices and editors write into UTF-8, and back into the ASCII
// that strict headers demand.
package text

import (
	"bytes"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// shiftJISMu is how Japanese recorders spell the micro sign.
var shiftJISMu = []byte{0x83, 0xCA}

// Field decodes a short piece of text: UTF-8 where it is valid, else Windows-1252, which includes
// Latin-1. It reports whether the encoding had to be guessed.
func Field(raw []byte) (s string, guessed bool) {
	if utf8.Valid(raw) {
		return string(raw), false
	}
	var decoded strings.Builder
	for _, b := range bytes.ReplaceAll(raw, shiftJISMu, []byte{0xB5}) {
		decoded.WriteRune(charmap.Windows1252.DecodeByte(b))
	}
	return decoded.String(), true
}

// Lines decodes a text file, however an editor saved it, and splits it at LF, CRLF or CR.
func Lines(raw []byte) []string {
	if order, ok := utf16Order(raw); ok {
		if decoded, err := utf16.UTF16(order, utf16.UseBOM).NewDecoder().Bytes(raw); err == nil {
			raw = decoded
		}
	}
	const endOfFileMarks = "\x00\x1a" // padding, and the Ctrl-Z of DOS
	raw = bytes.TrimRight(raw, endOfFileMarks)
	raw = bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n"))
	raw = bytes.ReplaceAll(raw, []byte("\r"), []byte("\n"))
	var lines []string
	for line := range bytes.SplitSeq(raw, []byte("\n")) {
		decoded, _ := Field(bytes.ReplaceAll(line, []byte("\uFEFF"), nil))
		lines = append(lines, decoded)
	}
	return lines
}

// Decoder turns a stream that is in UTF-16 into UTF-8, and returns any other as it is. head has its first four bytes.
func Decoder(stream io.Reader, head []byte) io.Reader {
	if order, ok := utf16Order(head); ok {
		return utf16.UTF16(order, utf16.UseBOM).NewDecoder().Reader(stream)
	}
	return stream
}

// IsForeign reports whether a file is in neither Unicode nor Windows-1252, so that Lines would garble
// it. Western words have few accents in a row, and those of other code pages little else.
func IsForeign(raw []byte) bool {
	if _, isUTF16 := utf16Order(raw); isUTF16 {
		return false
	}
	const span, mostAccents = 4, 2
	for line := range bytes.Lines(raw) {
		if utf8.Valid(line) {
			continue
		}
		for start := range line {
			accents := 0
			for _, b := range line[start:min(start+span, len(line))] {
				accents += int(b >> 7)
			}
			if accents > mostAccents {
				return true
			}
		}
	}
	return false
}

// utf16Order recognises UTF-16 by its byte-order mark, or by two leading ASCII characters.
func utf16Order(raw []byte) (utf16.Endianness, bool) {
	if len(raw) < 4 {
		return utf16.LittleEndian, false
	}
	switch {
	case raw[0] == 0xFF && raw[1] == 0xFE, raw[0] != 0 && raw[1] == 0 && raw[2] != 0 && raw[3] == 0:
		return utf16.LittleEndian, true
	case raw[0] == 0xFE && raw[1] == 0xFF, raw[0] == 0 && raw[1] != 0 && raw[2] == 0 && raw[3] != 0:
		return utf16.BigEndian, true
	}
	return utf16.LittleEndian, false
}

// ASCII returns s in printable ASCII on one line. Accents are dropped, the micro sign becomes u,
// and anything else outside the range becomes an underscore.
func ASCII(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~':
			return r
		case r == 'µ' || r == 'μ':
			return 'u'
		case unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsSpace(r):
			return ' '
		}
		return '_'
	}, norm.NFD.String(s))
}

// Printable replaces control characters, so that text from a file cannot steer a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '\uFFFD'
		}
		return r
	}, s)
}

// Cell returns s so that a spreadsheet shows it as text: an apostrophe goes before whatever would
// begin a formula. Where the list separator is a semicolon or a tab, a cell begins after those too.
func Cell(s string) string {
	var cell strings.Builder
	atStart := true
	for _, r := range s {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			cell.WriteByte('\'')
		}
		atStart = strings.ContainsRune(";\t\r\n", r) || atStart && (unicode.IsSpace(r) || r == '"')
		cell.WriteRune(r)
	}
	return cell.String()
}
