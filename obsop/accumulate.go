package obsop

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
)

// An Accumulation says over which period each value of a series was summed. The
// zero value takes the periods from the time bounds.
type Accumulation struct {
	scheme  string
	seconds int64
}

// ParseAccumulation reads "total" (since the start), "step" (since the previous
// stamp), "step:6h" (over the 6 hours before each stamp), "reset:6h" (since the
// last multiple of 6 hours after the start, or after 00 UTC where there is no
// start), or "" (as the time bounds say).
func ParseAccumulation(s string) (Accumulation, error) {
	scheme, length, timed := strings.Cut(s, ":")
	if !timed && (scheme == "" || scheme == "total" || scheme == "step") {
		return Accumulation{scheme: scheme}, nil
	}
	lead, err := grid.ParseLead(length)
	if err != nil || lead.Unit != grid.Seconds || lead.Value <= 0 || scheme != "step" && scheme != "reset" {
		return Accumulation{}, fmt.Errorf("%q is no accumulation scheme: use total, step, step:6h or reset:6h", s)
	}
	return Accumulation{scheme, lead.Value}, nil
}

// Windows returns, for each step, the terms whose sum is the amount over the
// given seconds up to that step's end, or nil where a step that it needs is
// missing. The steps are those of one start, or of a truth, in time order. If
// rate is set, the values are means per second over their periods.
func (a Accumulation) Windows(steps []grid.Step, seconds int64, rate bool, c grid.Calendar) ([][]Term, error) {
	periods, err := a.periods(steps, c)
	if err != nil {
		return nil, err
	}
	// Each value is an edge from the beginning of its period to the end, to be
	// added when walked forwards and subtracted backwards. A window is a path.
	edges, longest := map[grid.Time][]edge{}, int64(0)
	for i, p := range periods {
		if p.begin == 0 || p.begin >= p.end {
			continue
		}
		length, weight := c.Seconds(p.begin, p.end), 1.0
		if rate {
			weight = float64(length)
		}
		longest = max(longest, length)
		edges[p.begin] = append(edges[p.begin], edge{p.end, Term{i, weight}})
		edges[p.end] = append(edges[p.end], edge{p.begin, Term{i, -weight}})
	}
	windows := make([][]Term, len(steps))
	for i, p := range periods {
		begin := earlier(c, p.end, seconds)
		windows[i] = shortestPath(edges, begin, p.end, earlier(c, begin, longest))
	}
	return windows, nil
}

type period struct{ begin, end grid.Time }

type edge struct {
	to   grid.Time
	term Term
}

func earlier(c grid.Calendar, t grid.Time, seconds int64) grid.Time {
	return c.Add(t, grid.Lead{Value: -seconds})
}

func (a Accumulation) periods(steps []grid.Step, c grid.Calendar) ([]period, error) {
	periods, lengths := make([]period, len(steps)), stepLengths(steps, c)
	for i, s := range steps {
		p := period{end: s.Valid}
		if s.End != 0 {
			p.end = s.End
		}
		switch {
		case s.Valid == 0:
			return nil, errors.New("it has no time")
		case a.scheme == "" && s.Begin == 0:
			return nil, errors.New("it has no time bounds, so the period of each value is unknown (total, step, step:6h or reset:6h)")
		case a.scheme == "":
			p.begin = s.Begin
		case a.scheme == "total" && s.Init == 0:
			return nil, errors.New("it names no start to count a total from (reset:24h counts from 00 UTC)")
		case a.scheme == "total":
			p.begin = s.Init
		case a.scheme == "reset":
			origin := s.Init
			if origin == 0 {
				origin = grid.Date(1, 1, 1, 0, 0, 0)
			}
			p.begin = earlier(c, p.end, (c.Seconds(origin, p.end)-1)%a.seconds+1)
		case a.seconds > 0:
			p.begin = earlier(c, p.end, a.seconds)
		case len(steps) == 1 && s.Init == 0:
			return nil, errors.New("it has one stamp, so the length of its step is unknown (step:24h gives it)")
		case lengths[i] > 0:
			p.begin = earlier(c, p.end, lengths[i])
		}
		if p.begin < s.Init {
			p.begin = 0 // nothing falls before the start
		}
		periods[i] = p
	}
	return periods, nil
}

// shortestPath walks from begin to end through times no earlier than floor and
// no later than end.
func shortestPath(edges map[grid.Time][]edge, begin, end, floor grid.Time) []Term {
	cameFrom := map[grid.Time]edge{begin: {}}
	for queue := []grid.Time{begin}; len(queue) > 0; queue = queue[1:] {
		for _, e := range edges[queue[0]] {
			if _, seen := cameFrom[e.to]; seen || e.to < floor || e.to > end {
				continue
			}
			cameFrom[e.to] = edge{queue[0], e.term}
			if e.to != end {
				queue = append(queue, e.to)
				continue
			}
			var terms []Term
			for t := end; t != begin; t = cameFrom[t].to {
				terms = append(terms, cameFrom[t].term)
			}
			slices.Reverse(terms)
			return terms
		}
	}
	return nil
}

// stepLengths returns the seconds from each stamp's predecessor in the complete
// series, or 0 if unknown. Output that thins out for good (hourly, then
// three-hourly) is told from missing stamps: a gap is a distance with shorter
// ones on both sides, or a lone long one at either end.
func stepLengths(steps []grid.Step, c grid.Calendar) []int64 {
	n := len(steps)
	lengths := make([]int64, n)
	if n < 2 {
		return lengths
	}
	distances := make([]int64, n-1)
	for i := range distances {
		distances[i] = c.Seconds(steps[i].Valid, steps[i+1].Valid)
	}
	before, after := slices.Clone(distances), slices.Clone(distances) // running minima
	for i := 1; i < len(distances); i++ {
		j := len(distances) - 1 - i
		before[i], after[j] = min(before[i], before[i-1]), min(after[j], after[j+1])
	}
	for i, d := range distances {
		repeated := i > 0 && distances[i-1] == d || i+1 < len(distances) && distances[i+1] == d
		switch {
		case before[i] < d && after[i] < d:
			if before[i] == after[i] {
				lengths[i+1] = before[i]
			}
		case repeated || before[i] == after[i]:
			lengths[i+1] = d
		case after[i] < d:
			lengths[i+1] = after[i]
		}
	}
	lengths[0] = lengths[1]
	return lengths
}
