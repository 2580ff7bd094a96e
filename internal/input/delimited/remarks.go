package delimited

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// The keys of the lines above a table, in the languages that exports are seen in.
const (
	rateKey = `sampl(?:e|ing)s?[ _-]*(?:rate|freq\w*|per[ _]second)|abtast\w+|messrate|[eé]chantillonnage|muestreo|` +
		`\b(?:fs|sfreq|srate)\b|^\W*(?:rate|frequency)\b`
	intervalKey = `(?:sampl(?:e|ing)[ _-]*(?:interval|period)|^\W*interval)`
	unitKey     = `units?|einheit|unit[eéà]|unidad|eenheid`
	leadKey     = `leads?|labels?|ableitung|d[eé]rivation|derivaci[oó]n`
	personKey   = `(?:(?:first|last|patient|subject|participant)[ _]?)?(?:name|id)|nom|nombre|patient|subject|` +
		`participant|dob|.*(?:birth|geburt|naissance|nacimiento).*`
	// between is what parts a key from its value.
	between = `[\s"':=,;|]`
)

var (
	ratePattern      = regexp.MustCompile(`(?i)(?:` + rateKey + `)([^\d]{0,24})(\d+(?:[.,]\d+)?)[\s"]*(k?hz|hertz)?`)
	intervalPattern  = regexp.MustCompile(`(?i)` + intervalKey + between + `*([\d.,]+(?:e-\d+)? ?\pL+)`)
	perSamplePattern = regexp.MustCompile(`(?i)([\d.,]+ ?\pL+)/sample`)
	hertzPattern     = regexp.MustCompile(`(?i)()(\d+(?:[.,]\d+)?)[\s\x{A0}]*(k?hz|hertz)\b`)
	filterPattern    = regexp.MustCompile(`(?i)filt|pass|notch|mains|line|band|cut|\b[hl]pf?\b`)
	unitKeyPattern   = regexp.MustCompile(`(?i)\b(` + unitKey + `)`)
	leadLinePattern  = regexp.MustCompile(`(?i)^\W*(?:` + leadKey + `)\s*[:=,;\t"]` + between + `*(.*)$`)
	personPattern    = regexp.MustCompile(`(?i)^\W*(?:` + personKey + `)` + between)
	remarkPattern    = regexp.MustCompile(`(?i)^(?:` + unitKey + `|` + leadKey + `|` + personKey + `)[:=]*$`)
	startPattern     = regexp.MustCompile(`(?i)record|start|date|time|begin|aufzeich|datum|enregistr|fecha`)
	notStartPattern  = regexp.MustCompile(`(?i)birth|dob|geburt|naissance|nacimiento|export|print|\bend|stop`)
	momentPattern    = regexp.MustCompile(
		`(?i)(\d{1,4}[-/. ](?:\d{1,2}|\pL{3,9})[-/. ]\d{1,4})[ T,]+(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?)`)
)

// isRemark reports whether the cells of a line are a key and its value, and so no names of columns.
func isRemark(words []string) bool {
	line := strings.Join(words, ",")
	if ratePattern.MatchString(line) || len(words) > 1 && hertzPattern.MatchString(words[0]) ||
		momentPattern.MatchString(line) || len(words) > 1 && strings.HasSuffix(words[0], "=") {
		return true
	}
	filled := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "" })
	if len(filled) == 1 {
		key, _, isPair := strings.Cut(strings.NewReplacer("=", ":", ",", ":", ";", ":", "\t", ":").Replace(line), ":")
		return isPair && !tabular.IsFamiliar(key) || isPair && remarkPattern.MatchString(strings.Trim(key, `" `))
	}
	key := slices.IndexFunc(filled, remarkPattern.MatchString)
	// A table may have a column for the patient or the lead, but then it has one for the time or the samples too.
	isColumn := func(word string) bool {
		return tabular.IsTime(word) || label.IsECG(word) || label.IsGeneric(word) && !remarkPattern.MatchString(word)
	}
	return key >= 0 && key <= 1 && len(filled) <= 3 && !slices.ContainsFunc(filled, isColumn)
}

// readRemarks adds to a header what the lines above the table say of the rate, the unit, the leads and the start.
func readRemarks(h *tabular.Header, remarks []string) {
	var people, units []string
	for _, line := range remarks {
		readDevices(h, line)
		if unit := statedUnit(line); unit != "" && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
		readLeads(h, line)
		if m := momentPattern.FindStringSubmatch(line); m != nil && !h.HasTime &&
			startPattern.MatchString(line) && !notStartPattern.MatchString(line) {
			setStart(h, m[1], m[2])
		}
		if personPattern.MatchString(line) {
			people = append(people, strings.Trim(line, "#% ,;\t"))
		}
	}
	if len(units) == 1 {
		h.Unit = units[0]
	}
	h.Patient = strings.Join(people, "; ")
	rates := statedRates(remarks)
	if len(rates) == 1 {
		h.RateHz = rates[0]
	} else if len(rates) > 1 {
		h.RateDoubt = "it states several rates"
	}
}

func setStart(h *tabular.Header, date, timeOfDay string) {
	days := readDate(date)
	if r, ok := readClock([]byte(date + " " + timeOfDay)); ok && len(days) == 1 {
		sinceMidnight := time.Duration(math.Round((r.minuteS+r.seconds)*1e6)) * time.Microsecond
		h.Start, h.HasTime = days[0].Add(sinceMidnight), true
	}
}

// statedRates returns the different rates of the lines that are surest to give that of the ECG.
func statedRates(remarks []string) []float64 {
	var ofECG, keyed, bare []float64
	for _, line := range remarks {
		var rates []float64
		for _, m := range ratePattern.FindAllStringSubmatch(line, -1) {
			rates = append(rates, hertzOf(m))
		}
		if m := intervalPattern.FindStringSubmatch(line); m != nil {
			rates = append(rates, rateOf(intervalS(m[1])))
		}
		if m := perSamplePattern.FindStringSubmatch(line); m != nil {
			rates = append(rates, rateOf(intervalS(m[1])))
		}
		isJSON := strings.Contains(line, "{")
		switch m := hertzPattern.FindStringSubmatch(line); {
		case label.MentionsECG(line) && len(rates) > 0:
			ofECG = append(ofECG, rates...)
		case label.IsOther(line) && !isJSON:
		case len(rates) > 0:
			keyed = append(keyed, rates...)
		case m != nil && !filterPattern.MatchString(line) && hertzOf(m) > 60: // above the mains
			bare = append(bare, hertzOf(m))
		}
	}
	for _, rates := range [][]float64{ofECG, keyed, bare} {
		rates = slices.DeleteFunc(rates, func(hz float64) bool { return !(hz > 0) })
		if len(rates) > 0 {
			slices.Sort(rates)
			return slices.Compact(rates)
		}
	}
	return nil
}

// hertzOf reads a match of ratePattern or hertzPattern.
func hertzOf(m []string) float64 {
	number, unit := m[2], strings.ToLower(m[3])
	if unit == "" && strings.Contains(m[1], ",") {
		number, _, _ = strings.Cut(number, ",") // the next cell
	}
	hz, _ := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	_, ambiguous := decimalOf([]byte(number))
	const highestThousands = 10
	if unit == "khz" || strings.Contains(strings.ToLower(m[1]), "khz") || ambiguous == ',' && hz <= highestThousands {
		hz *= 1000
	}
	return hz
}

// intervalS reads such as "0.004 sec", and returns 0 for anything else.
func intervalS(cell string) float64 {
	value, unit, _ := parseNumber([]byte(strings.Replace(cell, ",", ".", 1)), '.')
	return value * tabular.SecondsIn(unit)
}

// rateOf returns a whole rate if the interval is that rate's, rounded to a few digits.
func rateOf(intervalS float64) float64 {
	if !(intervalS > 0) {
		return 0
	}
	hz := 1 / intervalS
	if whole := math.Round(hz); math.Abs(whole/hz-1) < 1e-4 {
		return whole
	}
	return hz
}

// unlabelled returns the columns of numbers that lack a name.
func unlabelled(h *tabular.Header) (columns []*tabular.Column) {
	for i, c := range h.Columns {
		if c.Kind == tabular.Number && c.Name == "" {
			columns = append(columns, &h.Columns[i])
		}
	}
	return columns
}

func statedUnit(line string) string {
	words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\"':=,;|()[]#%", r) })
	var units []string
	for _, word := range words {
		if _, isVoltage := label.MicrovoltsPer(word); isVoltage && !slices.Contains(units, word) {
			units = append(units, word)
		}
	}
	// With a number in it, the line gives a range or a resolution and not the unit of the values.
	isAlone := len(words) <= 2 && len(units) == 1 && units[0] != "V"
	if len(units) == 1 && !strings.ContainsAny(line, "0123456789") && (unitKeyPattern.MatchString(line) || isAlone) {
		return units[0]
	}
	return ""
}

func readLeads(h *tabular.Header, line string) {
	columns := unlabelled(h)
	cells := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune("\t\":=,;|#%", r) })
	var names []string
	for _, cell := range cells {
		cell = strings.TrimSpace(cell)
		if _, isStandard := label.Standard(cell); isStandard || label.IsECG(cell) || label.IsOther(cell) {
			names = append(names, cell)
		}
	}
	isKeyed := slices.ContainsFunc(cells, func(cell string) bool { return leadLinePattern.MatchString(cell + ":") })
	if isKeyed && len(names) == len(columns) {
		for i, c := range columns {
			c.Name = names[i]
		}
	}
}

// device is the description that OpenSignals gives, in JSON, of each device's columns.
type device struct {
	Column, Sensor []string
	Position       int
	Date, Time     string
}

func readDevices(h *tabular.Header, line string) {
	var byAddress map[string]device
	if json.Unmarshal([]byte(strings.TrimLeft(line, "# ")), &byAddress) != nil {
		return
	}
	var names []string
	byPosition := func(a, b device) int { return cmp.Compare(a.Position, b.Position) }
	for _, d := range slices.SortedFunc(maps.Values(byAddress), byPosition) {
		// The sensors' columns come last, after the counter and the digital lines.
		firstSensor := len(d.Column) - len(d.Sensor)
		for i, name := range d.Column {
			if firstSensor >= 0 && i >= firstSensor {
				name = d.Sensor[i-firstSensor] + " " + name
			}
			names = append(names, name)
		}
		setStart(h, d.Date, d.Time)
	}
	if len(names) == len(h.Columns) {
		for i, name := range names {
			h.Columns[i].Name = name
		}
	}
}
