package wfdb

import (
	"strconv"
	"strings"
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
