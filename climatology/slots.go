package climatology

import (
	"slices"

	"github.com/gridverify/gridverify/grid"
)

// A period is the part of the year that one slot stands for.
type period string

const (
	wholeYear  period = "year"
	oneMonth   period = "month"
	oneDate    period = "day"
	ordinalDay period = "dayofyear" // only in other tools' files
)

const (
	secondsPerDay = 86400
	// Dates are compared and written in these years.
	leapYear, commonYear = 2000, 2001
	// maxGapDays is the longest run of empty slots that is interpolated.
	maxGapDays = 31
)

// A layout divides the year into positions (months or days), and perhaps each
// position into hours. Slots are numbered by position, then hour.
type layout struct {
	period    period
	positions int // 1, 12, 360, 365 or 366
	calendar  grid.Calendar
	mergeLeap bool  // among 365 positions, 29 February shares that of the 28th
	hours     []int // the hours of the day that the data have, ascending
	byHour    bool  // each of those hours has its own slots
}

func newLayout(p period, byHour bool, hours []int, calendar grid.Calendar, leapDay string) layout {
	l := layout{period: p, calendar: calendar, hours: hours, byHour: byHour}
	switch {
	case p == wholeYear:
		l.positions = 1
	case p == oneMonth:
		l.positions = 12
	case calendar == grid.Day360:
		l.positions = 360
	case calendar == grid.NoLeap:
		l.positions = 365
	case leapDay == "keep":
		l.positions = 366
	default:
		l.positions, l.mergeLeap = 365, leapDay == "merge"
	}
	return l
}

// inferSlots finds the finest slots that sorted times call for. It looks at the
// closest dates, never at a typical step, so that gaps cannot mislead it.
func inferSlots(times []grid.Time, calendar grid.Calendar) (p period, byHour bool) {
	p = wholeYear
	for i := 1; i < len(times); i++ {
		y0, m0, d0 := times[i-1].Date()
		y1, m1, d1 := times[i].Date()
		days := calendar.Seconds(times[i-1], times[i]) / secondsPerDay
		switch {
		case y0 == y1 && m0 == m1 && d0 == d1:
			byHour = byHour || times[i-1].Hour() != times[i].Hour()
		case y0 == y1 && m0 == m1, days < 13: // stamps may move from mid-month to the 1st
			p = oneDate
		case p == wholeYear && days < 350:
			p = oneMonth
		}
	}
	return p, byHour
}

func isLeapDay(t grid.Time) bool {
	_, month, day := t.Date()
	return month == 2 && day >= 29
}

// hoursOf returns the distinct hours of the day among the times, ascending.
func hoursOf(times []grid.Time) []int {
	var hours []int
	for _, t := range times {
		if i, found := slices.BinarySearch(hours, t.Hour()); !found {
			hours = slices.Insert(hours, i, t.Hour())
		}
	}
	return hours
}

// perPosition returns the number of slots in one position.
func (l *layout) perPosition() int {
	if l.byHour {
		return len(l.hours)
	}
	return 1
}

func (l *layout) slots() int { return l.positions * l.perPosition() }

// shift returns the slot of the same hour, some positions on round the year.
func (l *layout) shift(slot, positions int) int {
	n := l.slots()
	return ((slot+positions*l.perPosition())%n + n) % n
}

// slotOf returns the slot that holds t, or false if there is none for its hour.
func (l *layout) slotOf(t grid.Time) (int, bool) {
	position := l.positionOf(t.Date())
	if !l.byHour {
		return position, true
	}
	hour, found := slices.BinarySearch(l.hours, t.Hour())
	return position*len(l.hours) + hour, found
}

// positionOf returns the position of a date. One that the layout lacks, such as
// 30 February, takes the last of its month.
func (l *layout) positionOf(year, month, day int) int {
	switch {
	case l.period == wholeYear:
		return 0
	case l.period == oneMonth:
		return month - 1
	case l.positions == 360:
		return (month-1)*30 + min(day, 30) - 1
	}
	lengths := [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
	if l.period == ordinalDay {
		lengths[1] = l.daysIn(year, 2)
	} else if l.positions == 366 {
		lengths[1] = 29
	}
	position := min(day, lengths[month-1]) - 1
	for _, n := range lengths[:month-1] {
		position += n
	}
	return position
}

// derives reports whether t is a leap day that has no slot, and adds to none.
func (l *layout) derives(t grid.Time) bool {
	return l.positions == 365 && !l.mergeLeap && isLeapDay(t)
}

func (l *layout) daysIn(year, month int) int {
	days := 31
	for days > 28 && !l.calendar.Has(grid.Date(year, month, days, 0, 0, 0)) {
		days--
	}
	return days
}

// maxGap returns the longest run of empty positions that is interpolated.
func (l *layout) maxGap() int {
	switch l.period {
	case wholeYear:
		return 0
	case oneMonth:
		return 1
	default:
		return maxGapDays
	}
}

// bridge returns the slots that stand for one: itself if it is held, else the
// two ends of a gap short enough to interpolate, else nothing.
func (l *layout) bridge(slot int, held func(slot int) bool) []term {
	if held(slot) {
		return []term{{slot, 1}}
	}
	distance := func(direction int) int {
		d := 1
		for d <= l.maxGap() && !held(l.shift(slot, direction*d)) {
			d++
		}
		return d
	}
	before, after := distance(-1), distance(+1)
	if before+after-1 > l.maxGap() {
		return nil
	}
	share := float64(before) / float64(before+after)
	return []term{{l.shift(slot, -before), 1 - share}, {l.shift(slot, after), share}}
}
