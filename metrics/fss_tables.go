package metrics

import (
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/kernel"
)

// A ring holds the latest levels of a table. The first is zero.
type ring[T kernel.Count | float64] struct {
	first  int
	levels [][]T // from the first on; those far apart share memory
	margin int   // the padding on the west
}

func newRing[T kernel.Count | float64](s *sweep, st strip, memory *buffers[T]) ring[T] {
	const lead = 16 // a level is a zero and then its sums, which start on a vector's boundary
	first, end := s.rows(st)
	r := ring[T]{first, make([][]T, end-first+1), s.margin()}
	stride, kept := lead+s.width(), min(s.south+s.north+2, len(r.levels))
	values := memory.getStale(kept * stride)
	for k := range r.levels {
		r.levels[k] = values[k%kept*stride:][lead-1 : stride]
		r.levels[k][0] = 0
	}
	clear(r.levels[0])
	return r
}

func (r *ring[T]) level(k int) []T { return r.levels[k-r.first] }

// band returns two levels, in which window i is centred on column i.
func (r *ring[T]) band(window, bottom, top int) *kernel.Band[T] {
	west := r.margin - window/2
	return &kernel.Band[T]{Top: r.level(top)[west:], Bottom: r.level(bottom)[west:], Width: window}
}

// plainTables serve the common case quickly: one field, and windows that all
// have the same weight along a row and the same number of cells.
type plainTables[T kernel.Count] struct {
	f, o   ring[T]
	events eventBits
	words  int // in a row
}

// eventBits are the padded rows of a strip, in the forecast and in the truth.
type eventBits [2]bitset

// markEvents returns the events of each plain sweep. They all have the same
// windows and sample, so one reading of the fields serves every threshold.
func markEvents(j *job, sweeps []*sweep, st strip, memory *arena) []eventBits {
	events := make([]eventBits, len(sweeps))
	i := slices.IndexFunc(sweeps, func(s *sweep) bool { return s.plain })
	if i < 0 {
		return events
	}
	t, like := newTile(j), sweeps[i]
	defer t.release()
	first, end := like.rows(st)
	padded, n := memory.fields.get(like.width()), words(like.width())
	for i, s := range sweeps {
		if s.plain {
			events[i] = eventBits{truthField: memory.words.getStale(n * (end - first)), valueField: memory.words.getStale(n * (end - first))}
		}
	}
	for row := first; row < end; row++ {
		t.loadRow(like.model, row)
		for field, x := range [...][]float32{truthField: t.o, valueField: t.values()} {
			copy(padded[like.margin():], x)
			pad(like, t, padded, float32(math.NaN()))
			for i, s := range sweeps {
				if s.plain {
					low, high := t.event(s.threshold, field).bounds()
					kernel.MarkWithin(events[i][field][(row-first)*n:], padded, low, high)
				}
			}
		}
	}
	return events
}

func newPlainTables[T kernel.Count](s *sweep, st strip, memory *buffers[T], events eventBits) *plainTables[T] {
	return &plainTables[T]{newRing(s, st, memory), newRing(s, st, memory), events, words(s.width())}
}

func (x *plainTables[T]) push(_ *tile, row int) {
	at := (row - x.f.first) * x.words
	kernel.AddRunningCount(x.f.level(row + 1)[1:], x.f.level(row)[1:], x.events[valueField][at:at+x.words])
	kernel.AddRunningCount(x.o.level(row + 1)[1:], x.o.level(row)[1:], x.events[truthField][at:at+x.words])
}

func (x *plainTables[T]) score(t *tile, s *slot, row, bottom, top int) {
	f, o := x.f.band(s.window, bottom, top), x.o.band(s.window, bottom, top)
	centreF, centreO := x.f.band(1, row, row+1), x.o.band(1, row, row+1)
	cells := float64(s.window * s.window)
	for i := range t.spans {
		sp := &t.spans[i]
		squares, products := kernel.WindowProducts(f, o, sp.lo, sp.hi)
		body, k := t.open(s, sp), sp.scale/(cells*cells)
		body[0] += k * float64(squares)
		body[1] += k * float64(squares+2*products)
		body[2] += sp.scale * float64(centreF.Sum(sp.lo, sp.hi))
		body[3] += sp.scale * float64(centreO.Sum(sp.lo, sp.hi))
	}
}

// generalTables serve every other case. They hold whole numbers, so that a window
// without events sums to exactly 0.
type generalTables struct {
	*sweep
	unit             float64
	f, o, cells      ring[float64]
	centreF, centreO ring[float64] // a row each, not summed
	row              []float64
	windows          kernel.Windows
}

// memberShare is one member's event. It divides by 1 to 16, so the fraction of
// fewer members is usually whole too, and otherwise is rounded by under 1e-6.
const memberShare = 720720

func newGeneralTables(s *sweep, st strip, memory *arena) *generalTables {
	wide, columns := &memory.columns, s.job.domain.columns
	x := &generalTables{
		sweep: s, unit: memberShare * float64(len(s.job.Forecasts[s.model].Members)),
		f: newRing(s, st, wide), o: newRing(s, st, wide),
		centreF: newRing(s, st, wide), centreO: newRing(s, st, wide),
		row:     wide.get(s.width()),
		windows: kernel.Windows{F: wide.get(columns), O: wide.get(columns), Cells: wide.get(columns)},
	}
	if s.job.countsCells(s.sample) {
		x.cells = newRing(s, st, wide)
	}
	return x
}

func (x *generalTables) push(t *tile, row int) {
	t.loadRow(x.model, row)
	forecast, truth, present := t.scratch.counts.get(x.width()), t.scratch.counts.get(x.width()), t.scratch.counts.get(x.width())
	if len(t.members) == 1 {
		t.event(x.threshold, valueField).count(forecast[x.margin():], t.values())
	} else {
		for k, member := range t.members {
			t.event(x.threshold, firstMember+k).count(forecast[x.margin():], member)
		}
	}
	t.event(x.threshold, truthField).count(truth[x.margin():], t.o)
	copy(present[x.margin():], t.memberCounts())
	for _, counts := range [...][]uint16{forecast, truth, present} {
		pad(x.sweep, t, counts, 0)
	}

	f, o, members := x.centreF.level(row)[:len(present)], x.centreO.level(row)[:len(present)], uint16(len(t.members))
	kernel.Scale(f, forecast, memberShare)
	kernel.Scale(o, truth, x.unit)
	if members > 1 {
		for i, m := range present {
			if m != members && m > 0 {
				f[i] = math.Round(x.unit * float64(forecast[i]) / float64(m))
			}
			present[i] = min(m, 1)
		}
	}
	kernel.AddRunningSum(x.f.level(row + 1)[1:], x.f.level(row)[1:], f)
	kernel.AddRunningSum(x.o.level(row + 1)[1:], x.o.level(row)[1:], o)
	if x.cells.levels != nil {
		kernel.Scale(x.row, present, 1)
		kernel.AddRunningSum(x.cells.level(row + 1)[1:], x.cells.level(row)[1:], x.row)
	}
}

func (x *generalTables) score(t *tile, s *slot, row, bottom, top int) {
	w, least := &x.windows, float64(s.window*s.window)
	kernel.WindowSums(w.F, x.f.band(s.window, bottom, top))
	kernel.WindowSums(w.O, x.o.band(s.window, bottom, top))
	if x.cells.levels != nil {
		kernel.WindowSums(w.Cells, x.cells.band(s.window, bottom, top))
	} else {
		w.Cells[0] = least
		for n := 1; n < len(w.Cells); n *= 2 {
			copy(w.Cells[n:], w.Cells[:n])
		}
	}
	if x.job.options.Edge == validEdge {
		least = 1
	}
	w.CentreF, w.CentreO = x.centreF.level(row)[x.margin():], x.centreO.level(row)[x.margin():]
	for i := range t.spans {
		sp := &t.spans[i]
		sum, k := kernel.SumFractions(w, sp.lo, sp.w, least), sp.scale/x.unit
		t.plan.terms(t.out, sp.row, s).add(terms{sum.Centres, 0, sp.scale * sum.Weight,
			k / x.unit * sum.Squares, k / x.unit * (sum.Squares + 2*sum.Products), k * sum.CentreF, k * sum.CentreO}, 0)
	}
}
