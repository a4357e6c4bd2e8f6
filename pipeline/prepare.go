package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A reader is what a plan needs once it reads fields.
type reader struct {
	domain  *metrics.Domain
	weights []float64
	masks   [][]bool // a region each
	normals map[float64]*normals

	millimetres, metresPerSecond float64 // in one unit, where a score depends on that

	shared    cache // truths and climatologies
	predicted cache // forecasts
	samples   cache // what a hindcast trains on
	byStart   bool  // the tasks go start by start, not by valid time
	atOnce    int   // tasks
	memory    int64 // an estimate of the peak, in bytes

	products
	sketcher
}

// needed returns the moments that the due tasks read, for the truth and then each model.
func (p *plan) needed() [][]moment {
	moments := make([][]moment, 1+len(p.forecasts))
	seen := map[*planned]bool{}
	for _, t := range p.tasks {
		for _, c := range slices.Concat(t.cases, t.pool) {
			if seen[c] { // a hindcast's pools overlap
				continue
			}
			seen[c] = true
			if moments[0] = append(moments[0], c.truth); c.persistence[0] != nil {
				moments[0] = append(moments[0], c.persistence)
			}
			for i, at := range c.forecasts {
				moments[1+i] = append(moments[1+i], at)
			}
		}
	}
	if p.Climatology == LeaveYearOut {
		for _, level := range slices.Sorted(maps.Keys(p.lines)) {
			moments[0] = append(moments[0], p.lines[level].moments...)
		}
	}
	return moments
}

// prepare opens the files of the due tasks and builds all that their cases share.
// Every mismatch that headers can show is found here, before a field is read.
func (p *plan) prepare(ctx context.Context) error {
	var thresholds []float64
	for _, t := range p.Thresholds {
		if v, fixed := t.Value(); fixed {
			thresholds = append(thresholds, v)
		}
	}
	sides, moments := p.sides(), p.needed()
	files := make([][]*source.File, len(sides))
	for i, s := range sides {
		var err error
		if files[i], err = p.open(ctx, s, moments[i], thresholds); err != nil {
			return err
		}
	}
	if err := p.chooseTarget(files); err != nil {
		return err
	}
	fields := 2 + len(p.References) // the truth, and a climatology
	for _, at := range p.tasks[0].cases[0].forecasts {
		fields += at[0].Members()
	}
	perCase, err := p.workingBytes(fields*len(p.truth.parts), slices.Concat(files...))
	if err != nil {
		return err
	}
	for i, s := range sides {
		if err := p.connect(ctx, s, moments[i]); err != nil {
			return err
		}
	}
	if p.needs.Seeps {
		p.millimetres = p.unitIn("mm")
	}
	if p.vector {
		p.metresPerSecond = p.unitIn("m s-1")
	}
	rows, _ := p.target.Shape()
	p.have.Rows = rows > 0
	if err := p.openNormals(ctx); err != nil {
		return err
	}
	if err := cmp.Or(p.checkScores(p.have), p.makeDomain(ctx, files[0][0].Path)); err != nil {
		return err
	}
	p.orderTasks(files)
	p.shareMemory(parallel.Workers(ctx), perCase)
	return nil
}

func (p *plan) chooseTarget(files [][]*source.File) (err error) {
	switch {
	case p.Format == Pairs:
		p.target, p.stations = source.Gather(slices.Concat(files...))
	case p.Format == Stations:
		p.target, p.stations = source.Gather(files[0])
	case p.Grid == "forecast":
		p.target, err = sharedGrid(p.forecasts[0], files[1])
	case p.Grid == "" || p.Grid == "truth":
		p.target, err = sharedGrid(p.truth, files[0])
	default:
		p.target, err = namedGrid(p.Grid)
	}
	return err
}

func (p *plan) makeDomain(ctx context.Context, path string) (err error) {
	if p.weights, err = p.target.Weights(p.Weights); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	p.masks = make([][]bool, len(p.Regions))
	for i, region := range p.Regions {
		if p.masks[i], err = region.Mask(ctx, p.target); err != nil {
			return fmt.Errorf("--region: %w", err)
		}
		if p.masks[i] != nil && !slices.Contains(p.masks[i], true) {
			p.note("the region %s holds no point of %s", region.Name, p.target)
		}
	}
	_, columns := p.target.Shape()
	p.domain, err = metrics.NewDomain(p.target.Len(), columns, p.target.Wraps(), p.weights, p.masks)
	return err
}

// orderTasks suits the order of reading to the files' chunks.
func (p *plan) orderTasks(files [][]*source.File) {
	p.byStart = p.Hindcast == nil && p.Climatology != LeaveYearOut &&
		slices.ContainsFunc(slices.Concat(files[1:]...), func(f *source.File) bool { return f.Gridded != nil && f.Gridded.LeadsShareChunks })
	if p.byStart {
		slices.SortStableFunc(p.tasks, func(a, b *task) int { return cmp.Compare(a.cases[0].Init, b.cases[0].Init) })
	}
	if p.Maps != "" { // a map is finished, and leaves memory, before the next begins
		slices.SortStableFunc(p.tasks, func(a, b *task) int { return compareMaps(a.cases[0], b.cases[0]) })
	}
}

// shareMemory settles how many tasks run at once, and what the caches may keep.
func (p *plan) shareMemory(workers, perCase int) {
	field := 4 * p.target.Len() * len(p.truth.parts)
	// Fields too large for a case on every worker are shared out by tile instead.
	// A large ensemble keeps several workers busy by itself.
	members := 0
	for _, at := range p.tasks[0].cases[0].forecasts {
		members = max(members, at[0].Members())
	}
	team := max(1, min(members/16, p.target.Len()>>16))
	p.atOnce = max(1, min((workers+team-1)/team, min(workers*256*megabyte, room()/2)/perCase, len(p.tasks)))

	kept, leads, levels := 1, map[grid.Lead]bool{}, len(p.lines)
	for _, t := range p.tasks {
		leads[t.cases[0].Lead] = true
	}
	if p.byStart || p.refers(Persistence) {
		kept += len(leads) * levels // a truth comes round again for each lead
	}
	if p.Climatology != "" {
		kept *= 2
	}
	p.shared.budget = max(4*megabyte, min(kept*(field+1024), 192*megabyte+2*field))
	if p.Hindcast != nil { // a start date's years are read once if they fit, else twice
		years := min(p.atOnce*16*megabyte, 768*megabyte)
		p.shared.budget, p.predicted.budget, p.samples.budget = years, years, p.atOnce*2*len(p.sides())*field
		if p.Hindcast.PoolDays > 0 {
			p.samples.budget = min(1024*megabyte, room()/3)
		} else if p.holdsTeachers() {
			p.samples.budget = 4 * years
		}
	}
	for _, c := range []*cache{&p.shared, &p.predicted, &p.samples} {
		c.buffers = &p.buffers
	}
	const program = 64 * megabyte
	p.memory = int64(program + p.atOnce*perCase + p.shared.budget + p.predicted.budget + p.samples.budget)
}
