package grid

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// impliedStart finds the one start of a file that has no coordinate for it: in an attribute, or
// where --init-from says. It returns 0 if there is none and the valid times can do without.
func (l *layout) impliedStart(t timeline) (Time, error) {
	if init := l.attributeStart(); init != 0 {
		return init, nil
	}
	from := l.options.InitFrom
	var first Time
	for i, valid := range t.valid {
		if valid != 0 && t.bounds != nil && beginsMonth(t.bounds[2*i]) && beginsMonth(t.bounds[2*i+1]) {
			valid = min(t.bounds[2*i], t.bounds[2*i+1]) // wherever a month is stamped, it is forecast from its beginning
		}
		if first == 0 || valid != 0 && valid < first {
			first = valid
		}
	}
	var init Time
	var err error
	switch {
	case t.valid == nil && (from == "" || from == "first" || from == "units"):
		lead := l.coordinates[roleLead]
		if e, err := parseEpoch(lead.Attrs.Text("units"), t.calendar); err == nil {
			init, _ = e.time(0, double)
			return init, nil
		}
		return 0, &choiceError{
			fmt.Sprintf("it has the lead %s but no start: give --init-from filename or --init-from TIME", lead.Name),
			"--init-from", "", "filename",
		}
	case from == "":
		return 0, nil
	case from == "first":
		init = first
	case from == "units":
		init, err = l.unitsStart(t.calendar, first)
	case from == "filename":
		init, err = pathStart(l.file.nc.Path)
	default:
		if init, err = ParseTime(from); err != nil {
			err = errors.New("that is not units, first, filename or a time such as 2020-01-15T06")
		}
	}
	if err == nil && first != 0 && first < init {
		err = fmt.Errorf("that makes the start %s, which is after its first valid time, %s", init, first)
	}
	if err != nil {
		return 0, fmt.Errorf("--init-from %s: %w", from, err)
	}
	return init, nil
}

// attributeStart reads the start that wgrib2 or WRF records.
func (l *layout) attributeStart() Time {
	if c := l.coordinates[roleValid]; c != nil {
		// wgrib2 writes this for analyses too, and for several runs it is merely the earliest.
		const fixedAnalysis, fixedForecast = 1, 3
		seconds, kind := c.Attrs.Numbers("reference_time"), c.Attrs.Numbers("reference_time_type")
		fixed := !strings.Contains(c.Attrs.Text("reference_time_description"), "variable") &&
			(len(kind) == 0 || kind[0] == fixedForecast || kind[0] == fixedAnalysis && product(lengths(c.Dims)) == 1)
		if len(seconds) == 1 && fixed && math.Abs(seconds[0]) < 1e11 {
			return Proleptic.Add(Date(1970, 1, 1, 0, 0, 0), Lead{Value: int64(math.Round(seconds[0]))})
		}
	}
	if !l.file.isWRF() {
		return 0
	}
	global := l.file.nc.Attrs
	init, _ := ParseTime(cmp.Or(global.Text("SIMULATION_START_DATE"), global.Text("START_DATE"))) // the second changes at a restart
	return init
}

func (l *layout) unitsStart(c Calendar, first Time) (Time, error) {
	units := l.coordinates[roleValid].Attrs.Text("units")
	e, err := parseEpoch(units, c)
	if err != nil {
		return 0, err
	}
	init, _ := e.time(0, double)
	if c.Add(init, Lead{15, Years}) < first {
		return 0, fmt.Errorf("%q is a fixed epoch, not a start, for data that begin at %s; try first, filename or a time", units, first)
	}
	return init, nil
}

var (
	// A date, then perhaps an hour with minutes and seconds, then the character after them.
	nameDate  = regexp.MustCompile(`(?:^|\D)((?:18|19|20|21)\d\d)[-_./]?(\d\d)[-_./]?(\d\d)(?:([-T_./ ]?)(\d\d)(?::?(\d\d)(?::?\d\d)?)?)?(\D|$)`)
	nameMonth = regexp.MustCompile(`(?:^|\D)((?:18|19|20|21)\d\d)[-_]?(\d\d)()()()()(\D|$)`)
	nameCycle = regexp.MustCompile(`(?i)(?:^|\D)([01]\d|2[0-3])(?:z|utc)(?:[^a-z]|$)`)
)

// pathStart finds the date in a file's name or, failing that, in the nearest folders that have one.
func pathStart(path string) (Time, error) {
	parts := strings.Split(filepath.ToSlash(path), "/")
	for i := range slices.Backward(parts) {
		for _, form := range []*regexp.Regexp{nameDate, nameMonth} {
			if init, err := nameStart(strings.Join(parts[i:], "/"), form); init != 0 || err != nil {
				return init, err
			}
		}
	}
	return 0, errors.New("the name holds no date such as 2020022700, 20200227_00 or 2020-02-27T00")
}

func nameStart(name string, form *regexp.Regexp) (Time, error) {
	var found []Time
	for rest := name; ; {
		at := form.FindStringSubmatchIndex(rest)
		if at == nil {
			break
		}
		m := form.FindStringSubmatch(rest)
		rest = rest[at[len(at)-2]:]
		date, err := ParseTime(m[1] + "-" + m[2] + "-" + cmp.Or(m[3], "01"))
		hour, _ := strconv.Atoi(m[5])
		minute, _ := strconv.Atoi(m[6])
		hasHour := m[5] != "" && hour < 24 && minute < 60 // a larger number after a separator is a lead
		if err != nil || m[5] != "" && m[4] == "" && !hasHour {
			continue
		}
		cycle := nameCycle.FindStringSubmatch(strings.Replace(name, m[0], " ", 1))
		switch {
		case cycle != nil && hasHour && m[4] == "" && cycle[1] != m[5]:
			return 0, fmt.Errorf("the name holds two hours, %s and %s", m[5], cycle[1])
		case cycle != nil:
			hour, _ = strconv.Atoi(cycle[1])
			date += Time(hour * 3600)
		case hasHour && m[4] != "" && m[7] == "h":
			return 0, fmt.Errorf("%sh in the name could be the hour of the start or a lead", m[5])
		case hasHour:
			date += Time(hour*3600 + minute*60)
		}
		found = append(found, date)
	}
	if len(found) == 0 {
		return 0, nil
	}
	if first, last := slices.Min(found), slices.Max(found); first != last {
		return 0, fmt.Errorf("the name holds two dates, %s and %s", first, last)
	}
	return found[0], nil
}
