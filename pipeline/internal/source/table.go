package source

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// A table holds station reports or matched pairs as sparse fields, so that from
// here on they are fields like any other, on a grid of points.
type table struct {
	sites   []site
	rows    map[cell][]int32
	site    []int32     // of each row
	columns [][]float32 // a member each

	grid   *grid.Grid // set by Gather, as is
	places []int32    // each site's point on it
}

type cell struct{ step, level int }

// A site is a station, told from others that share its id and position (or have
// none) by the order in which they come within a case.
type site struct {
	id                  string
	lat, lon, elevation uint64 // bits, so that NaN equals NaN
	nth                 int32
}

func siteOf(s obsop.Station) site {
	return site{id: s.ID, lat: math.Float64bits(s.Lat), lon: math.Float64bits(s.Lon), elevation: math.Float64bits(s.Elevation)}
}

func (t *table) read(dst []float32, step, level, member int) {
	Fill(dst, NaN)
	for _, row := range t.rows[cell{step, level}] {
		dst[t.places[t.site[row]]] = t.columns[member][row]
	}
}

// An interner numbers distinct values in order of appearance.
type interner[T comparable] struct {
	values  []T
	numbers map[T]int
}

func (n *interner[T]) number(v T) int {
	i, ok := n.numbers[v]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[T]int{}
		}
		i, n.numbers[v], n.values = len(n.values), len(n.values), append(n.values, v)
	}
	return i
}

func readStations(path string, spec *Spec) (*table, *Listing, error) {
	r, err := obsop.ReadStations(path, spec.Wanted, spec.Table)
	if err != nil {
		return nil, nil, Skippable{err}
	}
	t := &table{rows: map[cell][]int32{}, site: make([]int32, len(r.Reports)), columns: [][]float32{make([]float32, len(r.Reports))}}
	for _, s := range r.Stations {
		t.sites = append(t.sites, siteOf(s))
	}
	var times interner[grid.Time]
	var levels interner[float64]
	last := 0
	for row, report := range r.Reports {
		at := cell{times.number(report.Time), levels.number(report.Level)}
		rows := t.rows[at]
		if rows == nil { // times mostly have as many reports as each other
			rows = make([]int32, 0, last)
		}
		t.rows[at], last = append(rows, int32(row)), len(rows)+1
		t.site[row], t.columns[0][row] = report.Station, report.Value
	}
	l := &Listing{Variable: r.Variable, Units: r.Units, Statistic: r.Statistic, Calendar: r.Calendar, Levels: levels.values, Notes: r.Notes}
	for _, valid := range times.values {
		s := grid.Step{Valid: valid, Begin: r.Bounds[valid][0], End: r.Bounds[valid][1]}
		if r.Period > 0 {
			s.Begin, s.End, l.Statistic = l.Calendar.Add(valid, grid.Lead{Value: -r.Period}), valid, "sum"
		}
		l.Steps = append(l.Steps, s)
	}
	return t, l, t.settleRepeats(path, l, spec.Repeated)
}

// settleRepeats orders each field's rows so that the report that stands is read last.
func (t *table) settleRepeats(path string, l *Listing, rule string) error {
	if rule == "first" {
		for _, rows := range t.rows {
			slices.Reverse(rows)
		}
	}
	if rule != "" {
		return nil
	}
	values, seen := t.columns[0], make([]struct {
		at    cell
		value float32
		set   bool
	}, len(t.sites))
	for _, at := range slices.SortedFunc(maps.Keys(t.rows), func(a, b cell) int { return cmp.Or(a.step-b.step, a.level-b.level) }) {
		for _, row := range t.rows[at] {
			last := &seen[t.site[row]]
			if last.set && last.at == at && last.value != values[row] {
				return fmt.Errorf("%s: station %s reports both %g and %g at %s: choose with --repeated first or --repeated last",
					path, t.sites[t.site[row]].id, last.value, values[row], l.Steps[at.step].Valid)
			}
			last.at, last.value, last.set = at, values[row], true
		}
	}
	return nil
}

func readPairs(path string, spec *Spec) (*table, *Listing, error) {
	name := spec.Wanted.Name
	p, err := obsop.ReadPairs(path, append([]string{name}, spec.Beside...), spec.Table)
	if err != nil {
		return nil, nil, Skippable{err}
	}
	t := &table{rows: map[cell][]int32{}, site: make([]int32, len(p.Steps)), columns: p.Columns[name]}
	var steps interner[grid.Step]
	var levels interner[float64]
	var sites interner[site]
	type visit struct {
		cell
		site
	}
	visits := map[visit]int32{}
	for row := range p.Steps {
		v := visit{cell{step: steps.number(p.Steps[row])}, siteOf(obsop.Station{Lat: math.NaN(), Lon: math.NaN(), Elevation: math.NaN()})}
		if p.Levels != nil {
			v.level = levels.number(p.Levels[row])
		}
		if p.Station != nil {
			v.site = siteOf(p.Stations[p.Station[row]])
		}
		s := v.site
		s.nth = visits[v]
		visits[v]++
		t.rows[v.cell], t.site[row] = append(t.rows[v.cell], int32(row)), int32(sites.number(s))
	}
	t.sites = sites.values
	l := &Listing{Variable: name, Units: p.Units, Steps: steps.values, HasLead: p.HasLead, Levels: levels.values, Notes: p.Notes}
	if len(t.columns) > 1 {
		l.Members = make([]string, len(t.columns))
	}
	return t, l, nil
}

// Gather puts open tables on one grid of points, and returns it with its stations.
// Their order depends on no file's, so neither do the sums.
func Gather(files []*File) (*grid.Grid, []obsop.Station) {
	points := map[site]int32{}
	for _, f := range files {
		for _, s := range f.table.sites {
			points[s] = 0
		}
	}
	sites := slices.SortedFunc(maps.Keys(points), func(a, b site) int {
		return cmp.Or(strings.Compare(a.id, b.id), cmp.Compare(a.lat, b.lat), cmp.Compare(a.lon, b.lon),
			cmp.Compare(a.elevation, b.elevation), cmp.Compare(a.nth, b.nth))
	})
	lat, lon, stations := make([]float64, len(sites)), make([]float64, len(sites)), make([]obsop.Station, len(sites))
	for i, s := range sites {
		points[s], lat[i], lon[i] = int32(i), math.Float64frombits(s.lat), math.Float64frombits(s.lon)
		stations[i] = obsop.Station{ID: s.id, Lat: lat[i], Lon: lon[i], Elevation: math.Float64frombits(s.elevation)}
	}
	g := grid.NewPoints(lat, lon)
	for _, f := range files {
		f.table.grid, f.table.places = g, make([]int32, len(f.table.sites))
		for i, s := range f.table.sites {
			f.table.places[i] = points[s]
		}
	}
	return g, stations
}
