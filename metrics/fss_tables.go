package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

// A ring holds the latest levels of a table. The first is zero.
type ring[T kernel.Count | float64] struct {
	values []T
	starts []uint64 // of each level from the first on; those far apart share memory
	first  int
	length int // of a level
	margin int // the padding on the west
}

func newRing[T kernel.Count | float64](s *sweep, st strip, values *buffers[T], memory *arena) ring[T] {
	const lead = 16 // a level is a zero and then its sums, which start on a vector's boundary
	first, end := s.rows(st)
	stride, kept := lead+s.width(), min(s.south+s.north+2, end-first+1)
	r := ring[T]{values.getStale(kept * stride), memory.words.getStale(end - first + 1), first, 1 + s.width(), s.margin()}
	for k := range r.starts {
		r.starts[k] = uint64(k%kept*stride + lead - 1)
		r.values[r.starts[k]] = 0
	}
	clear(r.level(first))
	return r
}

func (r *ring[T]) level(k int) []T { return r.values[r.starts[k-r.first]:][:r.length] }

// inRow returns the sum of a row's padded cells from lo and below hi.
func (r *ring[T]) inRow(row, lo, hi int) T {
	b := kernel.Band[T]{Top: r.level(row + 1), Bottom: r.level(row)}
	return b.Sum(lo, hi)
}

// band returns two levels, in which window i is centred on column i.
func (r *ring[T]) band(window, bottom, top int) *kernel.Band[T] {
	west := r.margin - window/2
	return &kernel.Band[T]{Top: r.level(top)[west:], Bottom: r.level(bottom)[west:], Width: window}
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
		f: newRing(s, st, wide, memory), o: newRing(s, st, wide, memory),
		centreF: newRing(s, st, wide, memory), centreO: newRing(s, st, wide, memory),
		row:     wide.get(s.width()),
		windows: kernel.Windows{F: wide.get(columns), O: wide.get(columns), Cells: wide.get(columns)},
	}
	if s.job.options.Edge == validEdge {
		x.cells = newRing(s, st, wide, memory)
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
	if x.cells.values != nil {
		kernel.Scale(x.row, present, 1)
		kernel.AddRunningSum(x.cells.level(row + 1)[1:], x.cells.level(row)[1:], x.row)
	}
}

func (x *generalTables) score(t *tile, s *slot, row, bottom, top int) {
	w := &x.windows
	kernel.WindowSums(w.F, x.f.band(s.window, bottom, top))
	kernel.WindowSums(w.O, x.o.band(s.window, bottom, top))
	if x.cells.values != nil {
		kernel.WindowSums(w.Cells, x.cells.band(s.window, bottom, top))
	} else {
		w.Cells[0] = float64(s.window * s.window)
		for n := 1; n < len(w.Cells); n *= 2 {
			copy(w.Cells[n:], w.Cells[:n])
		}
	}
	w.CentreF, w.CentreO = x.centreF.level(row)[x.margin():], x.centreO.level(row)[x.margin():]
	for i := range t.spans {
		sp := &t.spans[i]
		sum, body, k := kernel.SumFractions(w, sp.lo, sp.w), t.open(s, sp), sp.scale/x.unit
		body[0] += k / x.unit * sum.Squares
		body[1] += k / x.unit * (sum.Squares + 2*sum.Products)
		body[2] += k * sum.CentreF
		body[3] += k * sum.CentreO
	}
}
