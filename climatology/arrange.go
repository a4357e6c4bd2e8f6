package climatology

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gridverify/gridverify/grid"
)

// A view is a file's variable at one value of each of its month, dayofyear and
// hour dimensions. A file that has none of them has one view.
type view struct {
	options  grid.Options
	period   period // "" if no dimension divides the year
	position int
	hour     int // -1 if there is no hour dimension
}

// cycleDimensions are the names that xarray's groupby gives to parts of the year and the day.
var cycleDimensions = [...]struct {
	name        string
	period      period
	least, most float64
}{
	{"month", oneMonth, 1, 12},
	{"dayofyear", ordinalDay, 1, 366},
	{"hour", "", 0, 23},
}

func viewsOf(f *grid.File, variable string, o grid.Options) ([]view, error) {
	views := []view{{options: o, hour: -1}}
	for _, d := range cycleDimensions {
		values, ok := f.Coordinate(variable, d.name)
		if _, picked := o.Select[d.name]; !ok || picked {
			continue
		}
		if d.period != "" && views[0].period != "" {
			return nil, errors.New("the climatology has both month and dayofyear dimensions: fix one with --select")
		}
		bad := func(v float64) bool { return v != math.Trunc(v) || v < d.least || v > d.most }
		if len(values) == 0 || slices.ContainsFunc(values, bad) || len(slices.Compact(slices.Sorted(slices.Values(values)))) < len(values) {
			return nil, fmt.Errorf("the climatology's %s coordinate must have distinct whole numbers from %g to %g, and begins %g",
				d.name, d.least, d.most, values[:min(len(values), 4)])
		}
		var finer []view
		for _, v := range views {
			coarse := v.options.Select
			for _, value := range values {
				v.options.Select = map[string]string{d.name: strconv.Itoa(int(value))}
				maps.Copy(v.options.Select, coarse)
				if d.period == "" {
					v.hour = int(value)
				} else {
					v.period, v.position = d.period, int(value)-1
				}
				finer = append(finer, v)
			}
		}
		views = finer
	}
	return views, nil
}

// arrange works out a file's slots, and where each one is. declared is the
// slots attribute of our own files.
func arrange(v *grid.Variable, views []view, declared string) (*layout, map[int]place, error) {
	if views[0].period == "" && views[0].hour < 0 {
		return arrangeDated(v, declared)
	}
	if len(v.Steps) != 1 {
		return nil, nil, notAClimatology(v, "has a time axis as well as its month, dayofyear or hour")
	}
	l := &layout{period: wholeYear, positions: 1, byHour: views[0].hour >= 0}
	last := 0
	for _, view := range views {
		last = max(last, view.position)
		if l.byHour && !slices.Contains(l.hours, view.hour) {
			l.hours = append(l.hours, view.hour)
		}
	}
	slices.Sort(l.hours)
	switch {
	case views[0].period == oneMonth:
		l.period, l.positions = oneMonth, 12
	case views[0].period == ordinalDay && last == 359 && len(views) == 360*l.perPosition():
		l.period, l.positions, l.calendar = oneDate, 360, grid.Day360
	case views[0].period == ordinalDay:
		l.period, l.positions = ordinalDay, 366
	}
	places := map[int]place{}
	for i, view := range views {
		places[view.position*l.perPosition()+max(0, slices.Index(l.hours, view.hour))] = place{view: i}
	}
	return l, places, nil
}

// arrangeDated goes by month, day and hour alone, since CDO stamps each slot
// with the last year that had data for it.
func arrangeDated(v *grid.Variable, declared string) (*layout, map[int]place, error) {
	switch {
	case len(v.Steps) == 0:
		return nil, nil, notAClimatology(v, "has no fields")
	case len(v.Steps) == 1 && v.Steps[0].Valid == 0:
		return &layout{period: wholeYear, positions: 1}, map[int]place{0: {}}, nil
	}
	dates := make([]grid.Time, len(v.Steps))
	for i, step := range v.Steps {
		if step.Valid == 0 {
			return nil, nil, notAClimatology(v, "has several fields without dates")
		}
		dates[i] = dateOf(step, v)
	}
	period, byHour := inferSlots(slices.Sorted(slices.Values(dates)), v.Calendar)
	if name, hourly := strings.CutSuffix(declared, byHourSuffix); name == string(oneDate) {
		period, byHour = oneDate, hourly // a short season, or a single hour, cannot show these
	} else if name == string(oneMonth) && period == wholeYear {
		period = oneMonth
	}
	leapDay := "drop"
	if slices.ContainsFunc(dates, isLeapDay) {
		leapDay = "keep"
	}
	l := newLayout(period, byHour, hoursOf(dates), v.Calendar, leapDay)

	places := map[int]place{}
	for step, date := range dates {
		slot, _ := l.slotOf(date)
		if other, taken := places[slot]; taken {
			return nil, nil, notAClimatology(v, fmt.Sprintf("is a series, with fields for both %s and %s", v.Steps[other.step].Valid, v.Steps[step].Valid))
		}
		places[slot] = place{step: step}
	}
	return &l, places, nil
}

// dateOf returns the date and hour that a step stands for, in the leap year. As in
// the data, a month or a day that is stamped at its end counts from its beginning,
// though a daily total keeps its stamp. The years of the bounds say nothing: they
// may be the first and last of the climatology.
func dateOf(step grid.Step, v *grid.Variable) grid.Time {
	in := func(year int, t grid.Time) grid.Time {
		_, month, day := t.Date()
		return grid.Date(year, month, day, t.Hour(), 0, 0)
	}
	if step.Begin == 0 || step.Valid < step.End {
		return in(leapYear, step.Valid)
	}
	begin, end := in(leapYear, step.Begin), in(leapYear, step.End)
	if end < begin {
		end = in(leapYear+1, end)
	}
	if days := v.Calendar.Seconds(begin, end) / secondsPerDay; days >= 28 || (days >= 1 && v.Statistic != "sum") {
		return begin
	}
	return in(leapYear, step.Valid)
}

func notAClimatology(v *grid.Variable, why string) error {
	return fmt.Errorf("%s %s, so it is not a climatology: make one with `gridverify climatology --input %s --var %s --output FILE`",
		v.Name, why, v.Path, v.Name)
}
