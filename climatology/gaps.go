package climatology

import (
	"context"
	"math"
	"slices"
)

// withGapsFilled returns a slot's final statistics.
func (b *builder) withGapsFilled(ctx context.Context, f fold) (summary, error) {
	return b.filled.get(f, func() (summary, error) {
		if b.smoother.harmonics > 0 {
			return b.harmonicSummary(ctx, f)
		}
		own, err := b.summary(ctx, f)
		if err != nil {
			return summary{}, err
		}
		gaps, err := b.gapsIn(ctx, f, own)
		if err != nil || len(gaps) == 0 {
			return own, err
		}
		return b.fill(ctx, f, own, gaps)
	})
}

// A gap is a point that has no data in a slot.
type gap struct {
	point  int32
	before int32 // how many positions back its latest data are
}

func (b *builder) gapsIn(ctx context.Context, f fold, own summary) ([]gap, error) {
	var gaps []gap
	for point, count := range own[Count] {
		if count == 0 {
			gaps = append(gaps, gap{point: int32(point)})
		}
	}
	if len(gaps) == 0 || f.without == 0 {
		return gaps, nil
	}
	// What all the years cannot fill (land, in a field of the sea) is not searched for in each fold.
	all, err := b.withGapsFilled(ctx, fold{f.index, 0})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(gaps, func(g gap) bool { return math.IsNaN(float64(all[Mean][g.point])) }), nil
}

// fill interpolates each gap's mean and deviation between that point's nearest
// slots with data, if those are close enough. It looks no further than it must.
func (b *builder) fill(ctx context.Context, f fold, own summary, gaps []gap) (summary, error) {
	earlier := []summary{own} // by distance
	visits := 0
	visit := func(offset int) (summary, error) {
		visits++
		b.summaries.grow(b.hoursAtOnce*(visits+2) + b.abreast)
		return b.summary(ctx, fold{b.shift(f.index, offset), f.without})
	}

	var open []gap
	for distance := 1; distance <= b.maxGap() && len(gaps) > 0; distance++ {
		s, err := visit(-distance)
		if err != nil {
			return summary{}, err
		}
		earlier = append(earlier, s)
		gaps = slices.DeleteFunc(gaps, func(g gap) bool {
			found := s[Count][g.point] > 0
			if found {
				open = append(open, gap{g.point, int32(distance)})
			}
			return found
		})
	}
	if len(open) == 0 {
		return own, nil
	}

	filled := summary{Mean: slices.Clone(own[Mean]), Deviation: slices.Clone(own[Deviation]), Count: own[Count]}
	for after := 1; len(open) > 0; after++ {
		later, err := visit(after)
		if err != nil {
			return summary{}, err
		}
		open = slices.DeleteFunc(open, func(g gap) bool {
			span := int(g.before) + after
			if later[Count][g.point] == 0 {
				return span > b.maxGap()
			}
			for _, s := range [...]Statistic{Mean, Deviation} {
				from, to := float64(earlier[g.before][s][g.point]), float64(later[s][g.point])
				filled[s][g.point] = float32(from + (to-from)*float64(g.before)/float64(span))
			}
			return true
		})
	}
	return filled, nil
}
