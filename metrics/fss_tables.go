package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

// A ring holds the latest levels of a table. Those never written are zero.
type ring[T uint16 | float64] struct {
	values        []T
	levels, width int
}

func newRing[T uint16 | float64](memory *buffers[T], levels, width int) ring[T] {
	return ring[T]{memory.get(levels * width), levels, width}
}

func (r *ring[T]) level(k int) []T { return r.values[k%r.levels*r.width:][:r.width] }

// band returns two levels, from the west side of the window centred on column 0.
func (r *ring[T]) band(s *sweep, window, bottom, top int) kernel.Band[T] {
	west, _ := reach(window)
	return kernel.Band[T]{Top: r.level(top), Bottom: r.level(bottom)}.From(s.south - west)
}

// smallTables serve the common case quickly: one field, and windows that all
// have the same weight along a row and the same number of cells. Their sums
// overflow, but differences modulo 2¹⁶ are right while a window's count fits.
type smallTables struct {
	*sweep
	f, o ring[uint16]
}

func newSmallTables(s *sweep, memory *arena) *smallTables {
	return &smallTables{s, newRing(&memory.counts, s.levels(), s.width()+1), newRing(&memory.counts, s.levels(), s.width()+1)}
}

func (x *smallTables) push(_ *tile, row int, forecast, truth []uint16) {
	kernel.AddRunningSum(x.f.level(row + 1)[1:], x.f.level(row)[1:], forecast)
	kernel.AddRunningSum(x.o.level(row + 1)[1:], x.o.level(row)[1:], truth)
}

func (x *smallTables) score(t *tile, s *slot, spans []span, row, bottom, top int) {
	f, o := x.f.band(x.sweep, s.window, bottom, top), x.o.band(x.sweep, s.window, bottom, top)
	centreF, centreO := x.f.band(x.sweep, 1, row, row+1), x.o.band(x.sweep, 1, row, row+1)
	cells := float64(s.window * s.window)
	for i := range spans {
		sp := &spans[i]
		n := len(sp.w)
		squares, products := kernel.WindowProducts(f.From(sp.lo), o.From(sp.lo), s.window, n)
		t.addFractions(s, sp, 1, kernel.Fractions{
			Centres: float64(n), Weight: float64(n),
			Squares: float64(squares) / (cells * cells), Products: float64(products) / (cells * cells),
			CentreF: float64(centreF.Window(sp.lo, n)), CentreO: float64(centreO.Window(sp.lo, n)),
		})
	}
}

// addFractions adds sums in which one event counts as unit.
func (t *tile) addFractions(s *slot, sp *span, unit float64, x kernel.Fractions) {
	k := sp.scale / unit
	part := terms{x.Centres, 0, sp.scale * x.Weight, k / unit * x.Squares, k / unit * (x.Squares + 2*x.Products), k * x.CentreF, k * x.CentreO}
	t.plan.terms(t.out, sp.row, s).add(part, 0)
}

// wideTables serve every other case. They hold whole numbers, so that a window
// without events sums to exactly 0.
type wideTables struct {
	*sweep
	unit             float64
	f, o, cells      ring[float64]
	centreF, centreO ring[float64] // a row each, not summed
	padded           []uint16
	row              []float64
	windows          kernel.Windows
}

// memberShare is one member's event. It divides by 1 to 16, so the fraction of
// fewer members is usually whole too, and otherwise is rounded by under 1e-6.
const memberShare = 720720

func newWideTables(s *sweep, memory *arena) *wideTables {
	wide, columns := &memory.columns, s.job.domain.columns
	x := &wideTables{
		sweep: s, unit: memberShare * float64(len(s.job.Forecasts[s.model].Members)),
		f: newRing(wide, s.levels(), s.width()+1), o: newRing(wide, s.levels(), s.width()+1),
		centreF: newRing(wide, s.levels(), s.width()), centreO: newRing(wide, s.levels(), s.width()),
		padded: memory.counts.get(s.width()), row: wide.get(s.width()),
		windows: kernel.Windows{F: wide.get(columns), O: wide.get(columns), Cells: wide.get(columns)},
	}
	if s.job.countsCells(s.sample) {
		x.cells = newRing(wide, s.levels(), s.width()+1)
	}
	return x
}

func (x *wideTables) push(t *tile, row int, forecast, truth []uint16) {
	copy(x.padded[x.south:], t.memberCounts())
	x.complete(t, x.padded)
	f, o, members := x.centreF.level(row), x.centreO.level(row), uint16(len(t.members))
	for i, present := range x.padded {
		f[i], o[i], x.row[i] = float64(forecast[i])*memberShare, float64(truth[i])*x.unit, float64(min(present, 1))
		if present != members && present > 0 {
			f[i] = math.Round(x.unit * float64(forecast[i]) / float64(present))
		}
	}
	addRunningSum(&x.f, row, f)
	addRunningSum(&x.o, row, o)
	if x.cells.values != nil {
		addRunningSum(&x.cells, row, x.row)
	}
}

func addRunningSum(table *ring[float64], row int, cells []float64) {
	above, below := table.level(row + 1)[1:][:len(cells)], table.level(row)[1:][:len(cells)]
	var run int64 // quicker to add up than a float
	for i, v := range cells {
		run += int64(v)
		above[i] = below[i] + float64(run)
	}
}

func (x *wideTables) score(t *tile, s *slot, spans []span, row, bottom, top int) {
	w, least := &x.windows, float64(s.window*s.window)
	kernel.WindowSums(w.F, x.f.band(x.sweep, s.window, bottom, top), s.window)
	kernel.WindowSums(w.O, x.o.band(x.sweep, s.window, bottom, top), s.window)
	if x.cells.values != nil {
		kernel.WindowSums(w.Cells, x.cells.band(x.sweep, s.window, bottom, top), s.window)
	} else {
		w.Cells[0] = least
		for n := 1; n < len(w.Cells); n *= 2 {
			copy(w.Cells[n:], w.Cells[:n])
		}
	}
	if x.job.options.Edge == validEdge {
		least = 1
	}
	w.CentreF, w.CentreO = x.centreF.level(row)[x.south:], x.centreO.level(row)[x.south:]
	for i := range spans {
		sp := &spans[i]
		t.addFractions(s, sp, x.unit, kernel.SumFractions(w, sp.lo, sp.w, least))
	}
}
