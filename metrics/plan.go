package metrics

import "slices"

// A request is one block of sums that a scorer needs.
type request struct {
	*statistic
	family    string
	threshold int // index into Options.Thresholds, if the scope has one
	window    int
}

// A slot is a request and its place in one model's sums.
type slot struct {
	request
	at block
}

// A plan is what to sum for one kind of forecast.
type plan struct {
	layout *Layout
	slots  []slot // only those that have a meaning for it; the rest stay zero
	// showsGaps is set if it sums nothing but moments of single values, which any missing one spoils.
	showsGaps bool
}

type planKey struct {
	form            form
	members         int
	wind, pointwise bool
}

// request returns the index of a block, adding it if it is new.
func (s *Scorer) request(stat *statistic, threshold, window int) int {
	if stat.from != nil {
		s.request(stat.from, threshold, window)
	}
	family := stat.family(&s.options, threshold, window)
	i, ok := s.requested[family]
	if !ok {
		i = len(s.requests)
		s.requested[family] = i
		s.requests = append(s.requests, request{stat, family, threshold, window})
	}
	return i
}

func (s *Scorer) plan(f *Forecast, pointwise bool) *plan {
	key := planKey{f.form(), len(f.Members), f.MembersV != nil, pointwise}
	if known, ok := s.plans.Load(key); ok {
		return known.(*plan)
	}
	if key.form&(gaussian|probability) != 0 {
		key.members = 0
	}
	var blocks [][]string
	var meaningful []request
	for _, r := range s.requests {
		if pointwise && r.spatial() {
			continue
		}
		members := 0
		if r.forms&key.form != 0 && (key.wind || !r.needs.Wind) {
			meaningful, members = append(meaningful, r), key.members
		}
		blocks = append(blocks, r.names(r.family, members))
	}
	p := &plan{layout: layoutOf(blocks)}
	for _, r := range meaningful {
		p.slots = append(p.slots, slot{r, p.layout.family(r.family)[0]})
	}
	// In the layout's order anomalies come before errors, which reuse their pass.
	slices.SortFunc(p.slots, func(a, b slot) int { return a.at.lo - b.at.lo })
	isMoments := func(s slot) bool {
		return s.statistic == errorSums || s.statistic == valueSums || s.statistic == anomalySums
	}
	isOther := func(s slot) bool { return !isMoments(s) && s.statistic != sampleSums && s.from == nil }
	p.showsGaps = key.form == single && !key.wind && slices.ContainsFunc(p.slots, isMoments) && !slices.ContainsFunc(p.slots, isOther)
	key.members = len(f.Members)
	s.plans.Store(key, p)
	return p
}

// find returns the first slot of a statistic, or nil.
func (p *plan) find(stat *statistic) *slot {
	for i := range p.slots {
		if p.slots[i].statistic == stat {
			return &p.slots[i]
		}
	}
	return nil
}

func (p *plan) width() int { return len(p.layout.names) }

// terms returns a slot's terms in one of several rows of sums.
func (p *plan) terms(rows []float64, row int, s *slot) terms {
	start := row * p.width()
	return rows[start+s.at.lo : start+s.at.hi]
}

// finish completes rows of sums that hold one whole case.
func (p *plan) finish(rows []float64) {
	for i := range p.slots {
		s := &p.slots[i]
		for row := range len(rows) / p.width() {
			t := p.terms(rows, row, s)
			if s.from != nil {
				s.derive(t, p.terms(rows, row, p.find(s.from)))
			}
			if t[pairsTerm] > 0 {
				t[casesTerm] = 1
			}
		}
	}
}
