package obsop

import (
	"context"
	"slices"

	"github.com/gridverify/gridverify/grid"
)

// landReach is how many grid lengths away land is sought. It takes in the far
// corner of the cell of points around a station.
const landReach = 1.5

// landWeigher restricts ordinary weights to land, as NewLandOperator describes.
func landWeigher(ctx context.Context, from, to *grid.Grid, land []bool, ordinary weigher) (weigher, error) {
	tree, err := newPointTree(ctx, from, land)
	if err != nil {
		return nil, err
	}
	height, width := cellSides(from)
	length := max(height, width)
	if length == 0 {
		if length, err = pointSpacing(ctx, from); err != nil {
			return nil, err
		}
	}
	return func(s *stencil, target int) {
		ordinary(s, target)
		if len(*s) == 0 {
			return
		}
		if slices.ContainsFunc(*s, func(w sourceWeight) bool { return land[w.source] }) {
			*s = slices.DeleteFunc(*s, func(w sourceWeight) bool { return !land[w.source] })
		} else if nearest := tree.Nearest(positionOf(to, target), landReach*length); nearest.ID >= 0 {
			*s = (*s)[:0]
			s.add(nearest.ID, 1)
		}
	}, nil
}
