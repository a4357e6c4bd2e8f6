package metrics

import (
	"context"
	"math"
)

// gradientSums are of the points whose neighbours to the east and north are in
// the sample too. A region picks the points, not their neighbours.
var gradientSums = &statistic{name: "gradient", terms: []string{"error", "largest"}, forms: valued, needs: Inputs{Rows: true}}

func (j *job) sumGradients(ctx context.Context) error {
	rows, height := j.domain.rows()-1, max(1, taskSize/j.domain.columns)
	for m, p := range j.plans {
		s := p.find(gradientSums)
		if s == nil {
			continue
		}
		err := j.reduce(ctx, (rows+height-1)/height, func(task int, sums [][]float64) error {
			here, north := newTile(j), newTile(j)
			defer here.release()
			defer north.release()
			north.loadRow(m, task*height)
			for row := task * height; row < min(rows, (task+1)*height); row++ {
				here, north = north, here
				north.loadRow(m, row+1)
				here.plan, here.out = p, sums[m]
				addGradients(here, north, s)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// loadRow turns the tile to one row of a model.
func (t *tile) loadRow(model, row int) {
	columns := t.job.domain.columns
	t.moveTo(row*columns, (row+1)*columns)
	t.load(model)
}

func addGradients(t, north *tile, s *slot) {
	f, o, northF := t.values(), t.o, north.values()
	wrong, largest := t.scratch.column(), t.scratch.column()
	add := func(i int, nextF, nextO float32) {
		df, do := float64(nextF)-float64(f[i]), float64(nextO)-float64(o[i])
		wrong[i] += math.Abs(df - do)
		largest[i] += max(math.Abs(df), math.Abs(do))
	}
	t.findSpans()
	spans := t.where(func(i int) bool {
		east := i + 1
		if east == len(f) {
			east = 0
		}
		add(i, f[east], o[east])
		add(i, northF[i], north.o[i])
		return (east > 0 || t.job.domain.wraps) && t.inSample(east) && north.inSample(i)
	})
	t.addColumns(s, spans, wrong, largest)
}
