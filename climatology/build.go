package climatology

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
)

// A Series is the fields of one variable and level, from which a climatology is built.
type Series struct {
	// Points is the length of a field.
	Points int
	// Calendar is that of the times.
	Calendar grid.Calendar
	// Times are sorted and distinct. That of a mean or a total lies inside its period.
	Times []grid.Time
	// Seconds is the period that each field is a mean or a total over, or 0.
	Seconds int64
	// Read puts the field of Times[i] in dst. It is called concurrently.
	Read func(ctx context.Context, dst []float32, i int) error
	// StepsPerChunk is how many times one stored chunk spans. Above 1, fields are
	// read in time order as far as memory allows.
	StepsPerChunk int
}

// Build returns the climatology of a series. It reads nothing yet: slots are
// summed when they are asked for, and kept in caches of bounded size. Results do
// not depend on the order of asking or the number of workers.
func Build(s Series, o Options) (*Climatology, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	p, err := newPlan(s, o)
	if err != nil {
		return nil, err
	}
	folds := p.last - p.first + 2 // without each year, and with all
	b := newBuilder(p, p.perPosition(), folds, parallel.Workers(context.Background()))
	return &Climatology{layout: &p.layout, points: s.Points, source: b, seconds: s.Seconds, leftOut: o.LeaveOut}, nil
}

// A plan says which fields go into which slot.
type plan struct {
	layout
	series   Series
	options  Options
	smoother smoother
	members  [][]int // for each slot, its indices in the series, ascending
	first    int     // the earliest year used
	last     int     // and the latest
	budget   int     // bytes; each cache has a small multiple of this beyond what it cannot do without
}

func newPlan(s Series, o Options) (*plan, error) {
	used, err := s.within(o)
	if err != nil {
		return nil, err
	}
	period, byHour := inferSlots(used, s.Calendar)
	if o.Slots != "" {
		period, byHour = namedPeriods[o.Slots], o.Slots == "hour"
	}
	p := &plan{
		layout: newLayout(period, byHour, hoursOf(used), s.Calendar, o.LeapDay),
		series: s, options: o, budget: 32 << 20,
		first: used[0].Year(), last: used[len(used)-1].Year(),
	}
	p.members = make([][]int, p.slots())
	for i, t := range s.Times {
		if slot, _ := p.slotOf(t); o.includes(t.Year()) && !p.derives(t) {
			p.members[slot] = append(p.members[slot], i)
		}
	}
	if p.smoother, err = parseSmoother(o.Smooth); err != nil {
		return nil, err
	}
	return p, p.checkEnough()
}

var namedPeriods = map[string]period{"hour": oneDate, "day": oneDate, "month": oneMonth, "none": wholeYear}

// within returns the times in the years that the options include.
func (s Series) within(o Options) ([]grid.Time, error) {
	if s.Points < 1 || s.Read == nil || len(s.Times) == 0 {
		return nil, errors.New("a climatology needs at least one field with a time")
	}
	for i, t := range s.Times {
		if t == 0 || !s.Calendar.Has(t) {
			return nil, fmt.Errorf("a climatology needs dated fields, and field %d has no date in the %s calendar", i+1, s.Calendar)
		}
		if i > 0 && t <= s.Times[i-1] {
			return nil, fmt.Errorf("a climatology needs sorted and distinct times, but %s follows %s", t, s.Times[i-1])
		}
	}
	used := slices.DeleteFunc(slices.Clone(s.Times), func(t grid.Time) bool { return !o.includes(t.Year()) })
	if len(used) == 0 {
		return nil, fmt.Errorf("the data run from %s to %s, and none are within --years", s.Times[0], s.Times[len(s.Times)-1])
	}
	if o.LeaveOut != 0 {
		if !slices.ContainsFunc(used, func(t grid.Time) bool { return t.Year() == o.LeaveOut }) {
			return nil, fmt.Errorf("cannot leave out %d: the data used, from %s to %s, have none of that year", o.LeaveOut, used[0], used[len(used)-1])
		}
		if used[0].Year() == used[len(used)-1].Year() {
			return nil, fmt.Errorf("cannot leave out %d: there is no other year", o.LeaveOut)
		}
	}
	return used, nil
}

// checkEnough refuses a smoother that the slots cannot support.
func (p *plan) checkEnough() error {
	held := 0
	for position := range p.positions {
		slots := p.members[position*p.perPosition():][:p.perPosition()]
		if slices.ContainsFunc(slots, func(members []int) bool { return len(members) > 0 }) {
			held++
		}
	}
	switch {
	case held == 0:
		return errors.New("all the data are of 29 February, which is dropped: use --leap-day keep")
	case p.smoother.width() > p.positions:
		return fmt.Errorf("--smooth %s is wider than the year, which has %d slots of one %s: narrow it, or set --slots",
			p.options.Smooth, p.positions, p.period)
	case 2*p.smoother.harmonics+1 > held:
		return fmt.Errorf("--smooth %s needs data in %d slots of the year, and only %d have any: fit fewer harmonics",
			p.options.Smooth, 2*p.smoother.harmonics+1, held)
	}
	return nil
}

// membersIn returns the indices of a slot's fields in one year.
func (p *plan) membersIn(slot, year int) []int {
	from := func(year int) int {
		i, _ := slices.BinarySearchFunc(p.members[slot], year, func(i, year int) int {
			return cmp.Compare(p.series.Times[i].Year(), year)
		})
		return i
	}
	return p.members[slot][from(year):from(year+1)]
}

// fitting returns how many things of some bytes a point fit in a number of budgets.
func (p *plan) fitting(budgets, bytes int) int { return budgets * p.budget / (bytes * p.series.Points) }

func (p *plan) has(s Statistic) bool { return !s.forSEEPS() || p.options.Millimetres > 0 }

func (p *plan) covers(slot int) bool {
	return p.smoother.harmonics > 0 || p.bridge(slot, p.windowHasData) != nil
}

func (p *plan) windowHasData(slot int) bool {
	for offset := -p.smoother.half; offset <= p.smoother.half; offset++ {
		if len(p.members[p.shift(slot, offset)]) > 0 {
			return true
		}
	}
	return false
}
