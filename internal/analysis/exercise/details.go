package exercise

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/holter/result"
)

// detail reads a cell of a stages file into what it says of the stage.
type detail func(stage *result.Stage, cell string) error

// detailOf returns how to read the column under a heading, or nil if it is none that is known.
func detailOf(heading string) detail {
	heading = strings.ToLower(heading)
	is := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(heading) }
	switch {
	case is(`^(sys|sbp)`):
		return quantity(300, "mmhg", func(s *result.Stage, x float64) { s.SystolicMmHg = x })
	case is(`^(dia|dbp)`):
		return quantity(200, "mmhg", func(s *result.Stage, x float64) { s.DiastolicMmHg = x })
	case is(`^(bp|nibp|blood.?pressure)`):
		return readPressure
	case is(`(^|[^a-z])mets?($|[^a-z])`):
		return quantity(30, "mets?", func(s *result.Stage, x float64) { s.Load.METs = x })
	case is(`^(watt|power)|(^|[^a-z])w(atts?)?($|[^a-z])`):
		return quantity(2000, "w|watts?", func(s *result.Stage, x float64) { s.Load.Watts = x })
	case is(`mph`):
		return quantity(20, "mph", func(s *result.Stage, x float64) { s.Load.SpeedKmh = kmh(x) })
	case is(`km.?h|kph`):
		return quantity(32, "km/h", func(s *result.Stage, x float64) { s.Load.SpeedKmh = x })
	case is(`^(grade|incline|slope)`):
		return quantity(40, "%", func(s *result.Stage, x float64) { s.Load.GradePercent = x })
	case reasonPattern.MatchString(heading):
		return func(s *result.Stage, cell string) error {
			s.StopReason = cell
			return nil
		}
	case is(`^(load|workload|work|speed|belt)`):
		return readLoad
	case is(`^(remark|comment|note|symptom)`):
		return func(s *result.Stage, cell string) error {
			s.Remark = strings.TrimPrefix(s.Remark+"; "+cell, "; ")
			return nil
		}
	}
	return nil
}

var (
	reasonPattern = regexp.MustCompile(`(?i)reason|^(terminat|stopped)`)
	loadPattern   = regexp.MustCompile(`(?i)(\d+(?:[.,]\d+)?) ?(w\b|watts?|km/?h|kph|mph|%|mets?)`)
	// errNoUnit is only warned of. To take mph for km/h would be off by half.
	errNoUnit = errors.New("it has no unit; write 50 W, 4 km/h or 2.5 mph, or put the unit in the heading")
)

// readLoad reads a cell that states its own units, as in "2.5 mph, 12 %".
func readLoad(stage *result.Stage, cell string) error {
	parts := loadPattern.FindAllStringSubmatch(cell, -1)
	if parts == nil && strings.Trim(cell, "0.,") != "" {
		return errNoUnit
	}
	for _, part := range parts {
		if err := detailOf(strings.Replace(part[2], "%", "grade", 1))(stage, part[1]); err != nil {
			return err
		}
	}
	return nil
}

// quantity reads a number up to a limit, which its unit may follow.
func quantity(most float64, unitPattern string, set func(*result.Stage, float64)) detail {
	pattern := regexp.MustCompile(`(?i)^(\d+(?:[.,]\d{1,2})?) ?(?:` + unitPattern + `)?$`)
	return func(stage *result.Stage, cell string) error {
		if m := pattern.FindStringSubmatch(cell); m != nil && decimal(m[1]) <= most {
			set(stage, decimal(m[1]))
			return nil
		}
		return fmt.Errorf("%q must be a number from 0 to %g; leave the cell empty if there is none", cell, most)
	}
}

var pressurePattern = regexp.MustCompile(`(?i)^([12]?\d\d) ?(?:/ ?(1?\d\d)?)? ?(?:mm ?hg)?$`)

func readPressure(stage *result.Stage, cell string) error {
	m := pressurePattern.FindStringSubmatch(cell)
	if m == nil || decimal(m[2]) >= decimal(m[1]) {
		return fmt.Errorf("%q is not a blood pressure; write it in mmHg, as in 140/85", cell)
	}
	stage.SystolicMmHg, stage.DiastolicMmHg = decimal(m[1]), decimal(m[2])
	return nil
}

// decimal reads digits that a pattern has let through, with a point or a comma. None are 0.
func decimal(digits string) float64 {
	x, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return x
}

var wattsPattern = regexp.MustCompile(`(?i)(?:^|[^\d.,])(\d{1,3}) ?w(atts?)?\b`)

// completeLoad takes the watts from a name such as "100 W" if none are given, and estimates the METs.
func completeLoad(stage *result.Stage, weightKg float64) {
	if m := wattsPattern.FindStringSubmatch(stage.Name); m != nil {
		stage.Load.Watts = cmp.Or(stage.Load.Watts, decimal(m[1]))
	}
	stage.Load = withMETs(stage.Load, weightKg)
}
