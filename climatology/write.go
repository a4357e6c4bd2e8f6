package climatology

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
)

// Global attributes of our files. Files of every version up to this one must open.
const (
	formatVersion    = 1
	versionAttribute = "gridverify_climatology_version"
	slotsAttribute   = "climatology_slots" // the period, then byHourSuffix if so
	byHourSuffix     = " hour"
	secondsAttribute = "climatology_field_seconds" // Series.Seconds, unless 0
)

// Write saves built climatologies as one CF NetCDF file, which appears whole or not
// at all. There is one for each pressure level (in Pa), or just one if levels is
// nil. The grid, name and units are those of like; the mean takes its name.
func Write(ctx context.Context, path string, like *grid.Variable, levels []float64, c []*Climatology) error {
	plans, err := plansOf(c, max(1, len(levels)), like.Grid.Len())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	l := &plans[0].layout
	times := slices.DeleteFunc(l.stamps(), func(t grid.Time) bool {
		return !slices.ContainsFunc(c, func(c *Climatology) bool { return c.covers(l.dayTerms(t, Mean)) })
	})

	header := grid.Header{Grid: like.Grid, Attributes: plans[0].attributes()}
	dated := l.period != wholeYear || l.byHour
	if dated {
		header.Axes = append(header.Axes, grid.TimeAxis("time", "time", times, l.calendar))
	}
	if len(levels) > 0 {
		header.Axes = append(header.Axes, grid.LevelAxis(levels))
	}
	for s := Mean; c[0].Has(s); s++ {
		header.Variables = append(header.Variables, output(like, s, header.Axes))
	}
	w, err := grid.Create(path, header)
	if err != nil {
		return err
	}
	defer w.Discard()

	for level, p := range plans {
		err := p.walk(ctx, times, func(field []float32, s Statistic, step int) error {
			var index []int
			if dated {
				index = append(index, step)
			}
			if len(levels) > 0 {
				index = append(index, level)
			}
			return w.Write(header.Variables[s].Name, index, field)
		})
		if err != nil {
			return err
		}
	}
	return w.Commit()
}

// plansOf returns the plans of climatologies that can share a file.
func plansOf(c []*Climatology, levels, points int) ([]*plan, error) {
	if len(c) != levels {
		return nil, fmt.Errorf("%d climatologies were given for %d levels", len(c), levels)
	}
	var plans []*plan
	for _, one := range c {
		b, ok := one.source.(*builder)
		if !ok {
			return nil, errors.New("only a climatology that was built can be written")
		}
		if one.points != points {
			return nil, fmt.Errorf("the climatology has %d points, and the grid %d", one.points, points)
		}
		plans = append(plans, b.plan)
		if first := plans[0]; b.options != first.options || b.period != first.period || !slices.Equal(b.stamps(), first.stamps()) {
			return nil, errors.New("the levels' climatologies differ in their slots or options: write one level at a time, with --level")
		}
	}
	return plans, nil
}

// stamps returns a time for each slot, and for 29 February even if it is derived.
func (l *layout) stamps() []grid.Time {
	hours := l.hours
	if !l.byHour && len(hours) > 1 {
		hours = []int{12}
	}
	var times []grid.Time
	for month := 1; month <= min(12, l.positions); month++ {
		first, last := 15, 15
		if l.period == oneDate {
			first, last = 1, l.daysIn(leapYear, month)
		}
		for day := first; day <= last; day++ {
			for _, hour := range hours {
				times = append(times, grid.Date(leapYear, month, day, hour, 0, 0))
			}
		}
	}
	return times
}

// walk makes every statistic at each of the stamps, on all workers. Its caches
// are its own, so that one level's are freed before the next.
func (p *plan) walk(ctx context.Context, stamps []grid.Time, emit func(field []float32, s Statistic, step int) error) error {
	steps := make([]int, len(stamps))
	for i := range steps {
		steps[i] = i
	}
	// An hour at a time needs the least memory, but would decode chunks of many times for each hour.
	hours := p.perPosition()
	if p.series.StepsPerChunk <= 1 || p.smoother.harmonics > 0 {
		hours = 1
		slices.SortStableFunc(steps, func(i, j int) int { return cmp.Compare(stamps[i].Hour(), stamps[j].Hour()) })
	}
	b := newBuilder(p, hours, 1, parallel.Workers(ctx))
	pass := func(from, to Statistic, abreast int) error {
		return parallel.ForAtMost(ctx, len(steps), abreast, func(k int) error {
			buffer := b.buffers.Get().(*[]float32)
			defer b.buffers.Put(buffer)
			for s := from; s <= to; s++ {
				err := blend(ctx, *buffer, p.dayTerms(stamps[steps[k]], s), func(dst []float32, slot int) error {
					return b.read(ctx, dst, s, slot, p.options.LeaveOut)
				})
				if err != nil {
					return err
				}
				if err := emit(*buffer, s, steps[k]); err != nil {
					return err
				}
			}
			return nil
		})
	}

	// Slots that all wait for one fit, or one month's quantiles, would keep the workers from sharing it.
	abreast := b.abreast
	if p.smoother.harmonics > 0 {
		abreast = 1
	}
	if err := pass(Mean, Count, abreast); err != nil || !p.has(DryFraction) {
		return err
	}
	slices.Sort(steps)
	return pass(DryFraction, HeavyThreshold, 1)
}

func (p *plan) attributes() map[string]string {
	a := map[string]string{
		versionAttribute:       strconv.Itoa(formatVersion),
		slotsAttribute:         string(p.period),
		"climatology_years":    fmt.Sprintf("%d-%d", p.first, p.last),
		"climatology_leap_day": cmp.Or(p.options.LeapDay, "drop"),
		"climatology_smooth":   cmp.Or(p.options.Smooth, "none"),
	}
	if p.byHour {
		a[slotsAttribute] += byHourSuffix
	}
	if p.series.Seconds > 0 {
		a[secondsAttribute] = strconv.FormatInt(p.series.Seconds, 10)
	}
	if p.options.LeaveOut != 0 {
		a["climatology_year_left_out"] = strconv.Itoa(p.options.LeaveOut)
	}
	return a
}

func output(like *grid.Variable, s Statistic, axes []grid.Axis) grid.Output {
	name := baseName(like.Name)
	o := grid.Output{Name: name + statistics[s].suffix, Attributes: map[string]string{
		"long_name": fmt.Sprintf("climatological %s of %s", statistics[s].description, cmp.Or(like.LongName, name)),
	}}
	for _, a := range axes {
		o.Axes = append(o.Axes, a.Name)
	}
	if statistics[s].dimensionless {
		o.Attributes["units"] = "1"
	} else if like.Units != "" {
		o.Attributes["units"] = like.Units
	}
	if s == Mean && like.StandardName != "" {
		o.Attributes["standard_name"] = like.StandardName
	}
	return o
}
