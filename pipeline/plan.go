package pipeline

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/source"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A plan is the work for one request. It is drawn up from listings alone; files
// are opened, by prepare, only for the cases that turn out to be due.
type plan struct {
	*Request
	stage
	job *Job

	truth     *side
	forecasts []*side
	matching  matching
	lines     map[float64]*truthLine // by level
	cases     []*planned
	tasks     []*task
	times     string // what times the inputs have
	kept      int    // the stored cases that the request covers
	tally     Tally
	tallyMu   sync.Mutex

	scorer      *metrics.Scorer
	have, needs metrics.Inputs
	variable    store.Variable
	comparison  store.Comparison
	reader
}

// A task is cases that one worker takes in turn: a single one, or the years of
// one start date of a hindcast.
type task struct {
	cases []*planned
	pool  []*planned // a hindcast's candidates for training
}

func (t *task) due() bool {
	return slices.ContainsFunc(t.cases, func(c *planned) bool { return c.due })
}

func (p *plan) sides() []*side { return append([]*side{p.truth}, p.forecasts...) }

// newPlan lists a request's files and pairs their times.
func newPlan(ctx context.Context, s *session, job *Job, r *Request) (*plan, error) {
	p := &plan{Request: r, job: job, lines: map[float64]*truthLine{}, tally: Tally{Variable: r.Name, Unpaired: map[string]int{}, Examples: map[string][]string{}}}
	p.session, p.reading, p.several = s, &r.Reading, len(job.Requests) > 1
	s.uses(&r.Reading, r.Forecasts...)
	for _, region := range r.Regions {
		s.auxiliary = append(s.auxiliary, region.Path)
	}
	if err := p.list(ctx); err != nil {
		return p, err
	}
	p.noteSelections(p.sides())
	levels, err := p.levels(p.sides())
	if err != nil {
		return p, err
	}
	if err := cmp.Or(p.settleUnits(p.sides()), p.settleKind()); err != nil {
		return p, err
	}
	for _, level := range levels {
		if err := p.pair(level); err != nil {
			return p, err
		}
	}
	if job.DryRun { // a real run tells from the cases that it shows
		p.noteEnsembleSizes()
	}
	p.divide()
	return p, p.chooseScores()
}

// list indexes the inputs, and settles how their times pair.
func (p *plan) list(ctx context.Context) error {
	p.matching, _ = parseMatching(p.Match) // checked with the request
	narrow := p.span()
	if err := p.listWithin(ctx, narrow); err != nil || p.Match != "" {
		return err
	}
	if p.matching = inferMatching(p.Request, p.sides()); p.matching.period != "" {
		p.note("times are matched by %s", p.matching)
	}
	if wide := p.span(); wide != narrow {
		return p.listWithin(ctx, wide)
	}
	return nil
}

// span returns the valid times of the files that the request can need.
func (p *plan) span() source.Span {
	margin := int64(0)
	switch {
	case p.Hindcast != nil || p.Climatology == LeaveYearOut || p.matching.period == "year":
		return source.Span{}
	case p.Accumulate > 0 || len(p.Aggregate) > 0 || p.matching != matching{}:
		margin = 62*day + int64(p.Accumulate.Seconds()) + p.matching.tolerance
	}
	var span source.Span
	if p.From != 0 {
		span.First = grid.Standard.Add(p.From, grid.Lead{Value: -margin})
	}
	if p.To != 0 {
		span.Last = grid.Standard.Add(p.To, grid.Lead{Value: margin})
	}
	return span
}

func (p *plan) listWithin(ctx context.Context, span source.Span) (err error) {
	formats := map[Format][2]source.Format{Stations: {source.Gridded, source.Stations}, Pairs: {source.Pairs, source.Pairs}}[p.Format]
	p.forecasts = make([]*side, len(p.Forecasts))
	for i, in := range p.Forecasts {
		spec := source.Spec{Role: "forecast", Forecast: true, Format: formats[0]}
		if p.Format == Pairs && strings.ContainsAny(in.Var+in.Wind[0], "*?[") {
			spec.Beside = slices.DeleteFunc([]string{p.Truth.Var, p.Truth.Wind[0], p.Truth.Wind[1]}, func(name string) bool { return name == "" })
		}
		if p.forecasts[i], err = p.index(ctx, in, spec, nil, span); err != nil {
			return err
		}
	}
	var like *side
	if len(p.forecasts) > 0 {
		like = p.forecasts[0]
	}
	if like == nil || p.refers(Persistence) {
		span.First = 0 // starts lie before the valid times
	}
	p.truth, err = p.index(ctx, p.Truth, source.Spec{Role: "truth", Format: formats[1]}, like, span)
	return err
}

// settleKind keeps winds as vectors if every side has both components.
func (p *plan) settleKind() error {
	p.vector = !slices.ContainsFunc(p.sides(), func(s *side) bool { return !s.isWind() })
	for _, s := range p.sides() {
		if s.isWind() && !p.vector {
			p.note("the wind of %s is scored as its speed", s.label())
		}
		if a, b := s.main(), p.truth.main(); a.Height > 0 && b.Height > 0 && a.Height != b.Height {
			p.note("%s is at %g m and the truth at %g m", s.label(), a.Height, b.Height)
		}
		if a, b := s.main().Statistic, p.truth.main().Statistic; a != "" && b != "" && a != b && p.Accumulate == 0 && len(p.Aggregate) == 0 {
			p.note("%s is a %s over time and the truth a %s", s.label(), a, b)
		}
	}
	return refuse(p.vector && p.Climatology != "", "--climatology is of one variable: give each wind component as a --var")
}

// divide turns the cases into tasks, ordered so that neighbours share their reads,
// and keeps this shard's share.
func (p *plan) divide() {
	slices.SortStableFunc(p.cases, func(a, b *planned) int {
		return cmp.Or(cmp.Compare(a.Valid, b.Valid), cmp.Compare(a.Level, b.Level), cmp.Compare(a.Init, b.Init), compareLeads(a.Lead, b.Lead))
	})
	if p.Hindcast != nil {
		p.tasks = p.hindcastTasks()
	} else {
		if p.Climatology == LeaveYearOut { // a date's years share its sums
			slices.SortStableFunc(p.cases, func(a, b *planned) int {
				return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(inAnyYear(a.within), inAnyYear(b.within)))
			})
		}
		tasks := make([]task, len(p.cases))
		for i := range tasks {
			tasks[i].cases = p.cases[i : i+1]
			p.tasks = append(p.tasks, &tasks[i])
		}
	}
	p.identifyInputs()
	for i, t := range p.tasks {
		for _, c := range t.cases {
			if c.wanted {
				p.tally.Paired++
			}
			c.due = c.wanted && (p.job.Shards == 0 || i*p.job.Shards/len(p.tasks) == p.job.Shard-1)
		}
	}
}

// inAnyYear moves a time to one leap year, so that dates compare.
func inAnyYear(t grid.Time) grid.Time {
	_, month, date := t.Date()
	hour, minute, second := t.Clock()
	return grid.Date(2000, month, date, hour, minute, second)
}

func (c *planned) eachFile(visit func(*source.File)) {
	c.truth.eachFile(visit)
	c.persistence.eachFile(visit)
	for _, at := range c.forecasts {
		at.eachFile(visit)
	}
}
