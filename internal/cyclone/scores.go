package cyclone

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// miss is how a forecast differs from the truth. A part is NaN where either lacks it.
type miss struct {
	distance       float64 // km
	angle          float64 // from the storm's heading to the forecast position, clockwise
	wind, pressure float64 // forecast minus truth
}

// parts are which of a fix's parts something has or needs.
type parts uint8

const (
	hasPosition parts = 1 << iota
	hasWind
	hasPressure
)

// A metric is the mean over cases of one term, which is NaN where the case lacks what it needs.
type metric struct {
	name, units string
	needs       parts
	term        func(m miss) float64
}

func catalogue(gamma float64) []metric {
	metrics := []metric{
		{"track_error", "km", hasPosition, func(m miss) float64 { return m.distance }},
		{"along_track_bias", "km", hasPosition, func(m miss) float64 { return m.distance * math.Cos(m.angle) }},
		{"cross_track_bias", "km", hasPosition, func(m miss) float64 { return m.distance * math.Sin(m.angle) }},
		{"intensity_bias", "m/s", hasWind, func(m miss) float64 { return m.wind }},
		{"intensity_mae", "m/s", hasWind, func(m miss) float64 { return math.Abs(m.wind) }},
		{"pressure_bias", "hPa", hasPressure, func(m miss) float64 { return m.pressure }},
		{"pressure_mae", "hPa", hasPressure, func(m miss) float64 { return math.Abs(m.pressure) }},
	}
	if gamma > 0 {
		metrics = append(metrics, metric{"joint_error", "km", hasPosition | hasWind, func(m miss) float64 { return math.Hypot(m.distance, gamma*m.wind) }})
	}
	return metrics
}

// A sum is of one metric's terms, for one model and lead.
type sum struct {
	total float64
	cases int
}

// A scorer adds up cases. Each metric has one sample, shared by all the models that it applies to.
type scorer struct {
	models  []*model
	gives   []parts // by model: what it ever forecasts
	metrics []metric
	sums    map[int64][][]sum // by lead, metric and model
	notes   []string
}

func newScorer(models []*model, gamma float64) *scorer {
	s := &scorer{models: models, gives: make([]parts, len(models)), metrics: catalogue(gamma), sums: map[int64][][]sum{}}
	var anyGives parts
	for i, m := range models {
		for _, r := range m.cases {
			for bit, v := range [...]float64{r.lat, r.wind, r.pressure} {
				if !math.IsNaN(v) {
					s.gives[i] |= 1 << bit
				}
			}
		}
		anyGives |= s.gives[i]
	}
	for i, m := range models {
		for bit, part := range [...]string{"position", "wind", "pressure"} {
			if (anyGives&^s.gives[i])&(1<<bit) != 0 {
				s.notes = append(s.notes, fmt.Sprintf("%s forecasts no %s, so scores that need it compare the other models only", m.name, part))
			}
		}
	}
	if both := hasPosition | hasWind; gamma == 0 && anyGives&both == both {
		s.notes = append(s.notes, "joint_error needs --gamma, the km that count as much as 1 m/s")
	}
	return s
}

// add scores a case, and reports whether any metric could use it.
func (s *scorer) add(c caseKey, truth fix, heading float64) (used bool) {
	misses := make([]miss, len(s.models))
	for i, m := range s.models {
		f, ok := m.cases[c]
		if !ok {
			return false
		}
		km, bearing := course(truth, f.fix)
		misses[i] = miss{km, bearing - heading, f.wind - truth.wind, f.pressure - truth.pressure}
	}
	for k, metric := range s.metrics {
		var scored []int
		complete := true
		for i, m := range misses {
			if s.gives[i]&metric.needs == metric.needs {
				scored, complete = append(scored, i), complete && !math.IsNaN(metric.term(m))
			}
		}
		if !complete {
			continue
		}
		for _, i := range scored {
			sum := &s.sumsAt(c.lead)[k][i]
			sum.total += metric.term(misses[i])
			sum.cases++
			used = true
		}
	}
	return used
}

func (s *scorer) sumsAt(lead int64) [][]sum {
	if s.sums[lead] == nil {
		for range s.metrics {
			s.sums[lead] = append(s.sums[lead], make([]sum, len(s.models)))
		}
	}
	return s.sums[lead]
}

// rows leaves out the metrics that have no case at any lead.
func (s *scorer) rows() []Row {
	scored := make([]bool, len(s.metrics))
	for _, sums := range s.sums {
		for k := range s.metrics {
			scored[k] = scored[k] || slices.ContainsFunc(sums[k], func(s sum) bool { return s.cases > 0 })
		}
	}
	var rows []Row
	for i, m := range s.models {
		for _, lead := range slices.Sorted(maps.Keys(s.sums)) {
			for k, metric := range s.metrics {
				if sum := s.sums[lead][k][i]; scored[k] {
					rows = append(rows, Row{m.name, float64(lead) / 3600, metric.name, sum.total / float64(sum.cases), metric.units, sum.cases})
				}
			}
		}
	}
	return rows
}
