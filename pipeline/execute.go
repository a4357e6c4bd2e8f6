package pipeline

import (
	"context"
	"slices"

	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// execute scores the plan's due cases.
func (p *plan) execute(ctx context.Context, db *store.Store) error {
	if p.maps == nil {
		return parallel.ForAtMost(ctx, len(p.tasks), p.atOnce, func(i int) error { return p.perform(ctx, db, p.tasks[i], nil) })
	}
	for tasks := p.tasks; len(tasks) > 0; {
		first := tasks[0].cases[0]
		n := slices.IndexFunc(tasks, func(t *task) bool { return compareMaps(t.cases[0], first) != 0 })
		if n < 0 {
			n = len(tasks)
		}
		if err := p.executeMap(ctx, db, tasks[:n]); err != nil {
			return err
		}
		tasks = tasks[n:]
	}
	return nil
}

// executeMap scores the tasks of one level and lead, and writes their maps.
func (p *plan) executeMap(ctx context.Context, db *store.Store, tasks []*task) error {
	total := p.newMaps()
	turns := make([]chan struct{}, len(tasks)+1) // tasks add up in order, whichever ends first
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	err := parallel.ForAtMost(ctx, len(tasks), p.atOnce, func(i int) error {
		defer close(turns[i+1])
		own := p.newMaps()
		err := p.perform(ctx, db, tasks[i], own)
		select {
		case <-turns[i]:
			addTables(total, own)
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	if err != nil {
		return err
	}
	return p.writeMaps(ctx, tasks[0].cases[0], total)
}

// perform scores one task's cases.
func (p *plan) perform(ctx context.Context, db *store.Store, t *task, maps []*metrics.Table) error {
	var teacher *trainer
	if p.Hindcast != nil {
		teacher = p.newTrainer(t.pool)
	}
	for _, c := range t.cases {
		var err error
		if c.due {
			err = p.score(ctx, db, c, teacher, maps)
			p.advance()
		} else {
			err = teacher.moveTo(ctx, c) // the same steps give the same rounding, whichever years are due
		}
		if err != nil && p.skip(err) != nil {
			return err
		}
		if err != nil && c.due {
			p.leaveOutUnreadable(c)
		}
	}
	return nil
}
