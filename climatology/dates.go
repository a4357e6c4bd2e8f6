package climatology

import (
	"context"
	"fmt"
	"strings"

	"github.com/gridverify/gridverify/grid"
)

// A term is one slot's share in a field.
type term struct {
	slot   int
	weight float64
}

// terms returns the slots whose weighted sum is a statistic at t, or over t's whole month.
func (l *layout) terms(t grid.Time, s Statistic, monthly bool) ([]term, error) {
	slot, ok := l.slotOf(t)
	switch {
	case monthly:
		return l.monthTerms(t, s), nil
	case !ok:
		return nil, l.hourError([]int{t.Hour()})
	case l.period == oneMonth && !s.forSEEPS():
		return l.betweenMidMonths(t, slot), nil
	}
	return l.dayTerms(t, s), nil
}

// dayTerms returns the slot of a time whose hour the layout has, or the two
// around a derived leap day. The SEEPS statistics never blend two months.
func (l *layout) dayTerms(t grid.Time, s Statistic) []term {
	slot, _ := l.slotOf(t)
	if l.derives(t) && !s.forSEEPS() {
		return []term{{slot, 0.5}, {l.shift(slot, 1), 0.5}}
	}
	return []term{{slot, 1}}
}

// monthTerms weighs every day and hour of t's month equally.
func (l *layout) monthTerms(t grid.Time, s Statistic) []term {
	year, month, _ := t.Date()
	days, hours := l.daysIn(year, month), []int{0}
	if l.positions <= 12 {
		days = 1
	}
	if l.byHour {
		hours = l.hours
	}
	var terms []term
	for day := 1; day <= days; day++ {
		for _, hour := range hours {
			for _, part := range l.dayTerms(grid.Date(year, month, day, hour, 0, 0), s) {
				terms = append(terms, term{part.slot, part.weight / float64(days*len(hours))})
			}
		}
	}
	return terms
}

// betweenMidMonths interpolates between the slot of t's month and its nearer neighbour.
func (l *layout) betweenMidMonths(t grid.Time, slot int) []term {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	length := l.daysIn(year, month)
	elapsed := float64(min(day, length)-1) + float64((hour*60+minute)*60+second)/secondsPerDay
	fromMiddle, direction := elapsed-float64(length)/2, 1
	if fromMiddle == 0 {
		return []term{{slot, 1}}
	}
	if fromMiddle < 0 {
		fromMiddle, direction = -fromMiddle, -1
	}
	neighbour := l.daysIn(year, (month+direction+11)%12+1)
	share := fromMiddle / (float64(length+neighbour) / 2)
	return []term{{slot, 1 - share}, {l.shift(slot, direction), share}}
}

// key strips from t whatever terms ignores.
func (l *layout) key(t grid.Time, monthly bool) int64 {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	if l.daysIn(year, 2) > 28 || (l.period == oneDate && !monthly) {
		year = leapYear
	} else {
		year = commonYear
	}
	if l.period != oneMonth {
		minute, second = 0, 0
		if !l.byHour {
			hour = 0
		}
	}
	switch {
	case l.period == wholeYear && monthly && l.byHour:
		return -1
	case l.period == wholeYear:
		return int64(hour)
	case l.period == oneMonth && monthly:
		return -int64(month)
	case monthly:
		return -int64(grid.Date(year, month, 1, 0, 0, 0))
	}
	return int64(grid.Date(year, month, day, hour, minute, second))
}

func (l *layout) hourError(absent []int) error {
	return fmt.Errorf("the climatology is for %s and cannot serve data at %s: build one with those hours, "+
		"or one for whole days with --slots day, or limit the run with --leads and --init-hours",
		formatHours(l.hours), formatHours(absent))
}

func formatHours(hours []int) string {
	words := make([]string, len(hours))
	for i, hour := range hours {
		words[i] = fmt.Sprintf("%02d", hour)
	}
	return strings.Join(words, ", ") + " UTC"
}

// blend puts the weighted sum of the terms' fields in dst. A point is missing if
// any term lacks it, and every point is if there are no terms.
func blend(ctx context.Context, dst []float32, terms []term, read func(dst []float32, slot int) error) error {
	switch len(terms) {
	case 0:
		for i := range dst {
			dst[i] = missing
		}
		return nil
	case 1:
		return read(dst, terms[0].slot)
	}
	sum := make([]float64, len(dst))
	for _, t := range terms {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := read(dst, t.slot); err != nil {
			return err
		}
		for i, v := range dst {
			sum[i] += t.weight * float64(v)
		}
	}
	for i, v := range sum {
		dst[i] = float32(v)
	}
	return nil
}
