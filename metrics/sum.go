package metrics

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gridverify/gridverify/internal/parallel"
)

// These fix the order of adding, and so the last bits of every sum.
const (
	tileSize = 8192         // points whose fields and temporaries stay in cache
	taskSize = 4 * tileSize // points that one worker sums in order
	waveSize = 512          // tasks whose sums are held at once
)

// A job is one case being summed.
type job struct {
	*Case
	domain    *Domain
	options   *Options
	memory    *arena
	pointwise bool
	plans     []*plan       // by model
	sums      [][]float64   // by model: a row a region, or a row a point
	sample    bitset        // the common sample; filled in by the tiles
	events    [][]eventBits // by model and threshold; filled in by the tiles
	limits    []fieldLimits // by model, if there are percentile thresholds
	hopeful   atomic.Bool   // no value is known to be missing, and the sums would show one
}

// Sum returns the sums of one whole case, by model and then by region. A score
// that has no meaning for one of the models is undefined for it.
func (s *Scorer) Sum(ctx context.Context, d *Domain, c *Case) ([][]Sums, error) {
	j, err := s.newJob(ctx, d, c, false)
	if err != nil {
		return nil, err
	}
	defer j.memory.release()
	j.hopeful.Store((c.Climatology != nil || !s.needs.Climatology) && !slices.ContainsFunc(j.plans, func(p *plan) bool { return !p.showsGaps }))
	spatial := s.needs.Rows && d.columns > 0 && d.points > 0
	if spatial {
		j.makeEvents()
	}
	if err := j.reduce(ctx, j.tasks(), j.sumTiles); err != nil {
		return nil, err
	}
	if spatial {
		if err := errors.Join(j.sumGradients(ctx), j.sumFractions(ctx)); err != nil {
			return nil, err
		}
	}
	result := make([][]Sums, len(j.plans))
	for m, p := range j.plans {
		p.finish(j.sums[m])
		table := Table{Sums{p.layout, j.sums[m]}}
		result[m] = make([]Sums, len(d.regions))
		for r := range result[m] {
			result[m][r] = table.Row(r)
		}
	}
	return result, nil
}

// SumPoints returns a table for each model, with the sums of one case at each
// point. It ignores weights and regions, and leaves out the scores that need a
// whole field.
func (s *Scorer) SumPoints(ctx context.Context, d *Domain, c *Case) ([]*Table, error) {
	j, err := s.newJob(ctx, d, c, true)
	if err != nil {
		return nil, err
	}
	defer j.memory.release()
	if err := parallel.For(ctx, j.tasks(), func(i int) error { return j.sumTiles(i, j.sums) }); err != nil {
		return nil, err
	}
	tables := make([]*Table, len(j.plans))
	for m, p := range j.plans {
		tables[m] = &Table{Sums{p.layout, j.sums[m]}}
	}
	return tables, nil
}

func (s *Scorer) newJob(ctx context.Context, d *Domain, c *Case, pointwise bool) (*job, error) {
	j, err := newJob(d, c, &s.options)
	if err != nil {
		return nil, err
	}
	j.pointwise = pointwise
	rows := len(d.regions)
	if pointwise {
		rows = d.points
	}
	j.plans, j.sums = make([]*plan, len(c.Forecasts)), make([][]float64, len(c.Forecasts))
	for m := range c.Forecasts {
		if c.Forecasts[m].Probability && len(s.options.Thresholds) != 1 {
			return nil, errOneThreshold
		}
		p := s.plan(&c.Forecasts[m], pointwise)
		if rows*p.width() > maxTableTerms {
			return nil, fmt.Errorf("%d sums at each of %d places are over the limit of %d: ask for fewer --metrics or thresholds, or a coarser --grid",
				p.width(), rows, maxTableTerms)
		}
		j.plans[m], j.sums[m] = p, make([]float64, rows*p.width())
	}
	if s.percentiles {
		err = j.findPercentiles(ctx, s.needs.Members)
	}
	return j, err
}

func newJob(d *Domain, c *Case, o *Options) (*job, error) {
	if err := c.check(d.points); err != nil {
		return nil, err
	}
	memory := jobMemory.get()
	return &job{Case: c, domain: d, options: o, memory: memory, sample: memory.words.getStale(words(d.points))}, nil
}

func (j *job) tasks() int { return (j.domain.points + taskSize - 1) / taskSize }

// reduce runs n tasks, each into empty sums of its own, and adds those to the
// job's in order.
func (j *job) reduce(ctx context.Context, n int, task func(i int, sums [][]float64) error) error {
	const apart = 16 // values, so that no two workers write to one cache line
	if n == 1 && ctx.Err() == nil {
		return task(0, j.sums)
	}
	for first := 0; first < n; first += waveSize {
		parts := make([][][]float64, min(waveSize, n-first))
		j.memory.columns.used = 0
		for i := range parts {
			for _, rows := range j.sums {
				parts[i] = append(parts[i], j.memory.columns.get(len(rows) + apart)[:len(rows)])
			}
		}
		if err := parallel.For(ctx, len(parts), func(i int) error { return task(first+i, parts[i]) }); err != nil {
			return err
		}
		for _, part := range parts {
			for m, p := range j.plans {
				p.layout.add(j.sums[m], part[m])
			}
		}
	}
	return nil
}

// eachTile finds the common sample of each tile of a task, and visits it.
func (j *job) eachTile(task int, visit func(t *tile) error) error {
	return j.walk(task, func(t *tile) error {
		t.findSample()
		return visit(t)
	})
}

// walk visits each tile of a task.
func (j *job) walk(task int, visit func(t *tile) error) error {
	t := newTile(j)
	defer t.release()
	end := min((task+1)*taskSize, j.domain.points)
	for lo := task * taskSize; lo < end; lo += tileSize {
		t.moveTo(lo, min(lo+tileSize, end))
		if err := visit(t); err != nil {
			return err
		}
	}
	return nil
}

var errGap = errors.New("a value is missing")

// sumTiles sums a task. Looking for gaps costs as much as the commonest sums, and most
// fields have none, so it first tries without. Both ways give the same bits.
func (j *job) sumTiles(task int, sums [][]float64) error {
	if j.hopeful.Load() {
		if j.walk(task, func(t *tile) error { t.hopeful = true; return t.sum(sums) }) == nil {
			return nil
		}
		j.hopeful.Store(false)
		for _, rows := range sums {
			clear(rows)
		}
	}
	return j.eachTile(task, func(t *tile) error {
		t.markEvents()
		return t.sum(sums)
	})
}

func (t *tile) sum(sums [][]float64) error {
	if t.findSpans(); len(t.spans) == 0 {
		return nil
	}
	for m, p := range t.job.plans {
		t.load(m)
		if err := t.checkRange(); err != nil {
			return err
		}
		t.plan, t.out = p, sums[m]
		var rows []float64 // of this tile alone, in a table
		if t.job.pointwise {
			rows = sums[m][t.lo*p.width() : t.hi*p.width()]
			clear(rows) // reading a fresh page before writing it would fault twice
		}
		for i := range p.slots {
			if s := &p.slots[i]; !s.spatial() {
				t.scratch.reset()
				s.sum(t, s)
			}
		}
		if t.hopeful && t.metGap {
			return errGap
		}
		p.finish(rows)
	}
	return nil
}
